evacuation: true
ordered_by: [incident_commander]
tone: hi-lo
tone_seconds: 6
words: "All units, bail out of {address} now"
times: 3
horn: true
blast_count: 4
blast_seconds: 3
gap: 1
cycles: 2
rest: 10
starts: with_message
sounded_by: engines
par: true
others: [hazard_alert, withdraw, resume]
