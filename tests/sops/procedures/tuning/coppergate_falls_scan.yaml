evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 2
tone_times: 3
words: "Box No. {box}, all companies out of the building at once."
times: 3
pause: 4
horn: true
blast_count: 4
blast_seconds: 3
gap: 3
cycles: 1
starts: after_radio
sounded_by: engines
par: true
par_minutes: 25
