evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 10
words: "All companies, evacuate the building because of {hazard}."
times: 2
horn: true
blast_count: 5
blast_seconds: 2
cycles: 3
sounded_by: engines
silence: true
silence_until: par_complete
par: true
others: [hazard_alert]
