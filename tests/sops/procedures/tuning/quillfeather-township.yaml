evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: steady
tone_seconds: 5
words: "All personnel operating at {address}, evacuate the building immediately."
times: 3
pause: 2
horn: true
blast_count: 3
blast_seconds: 4
gap: 2
cycles: 2
rest: 10
starts: after_radio
sounded_by: all
silence: true
silence_until: par_complete
par: true
reentry: [incident_commander]
