evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: hi-lo
tone_seconds: 5
words: "All companies at {address}, evacuate the building immediately."
times: 3
pause: 4
horn: true
blast_count: 3
blast_seconds: 2
gap: 1
cycles: 4
rest: 10
starts: after_radio
sounded_by: all
silence: true
silence_until: par_complete
par: true
reentry: [incident_commander]
