evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: hi-lo
tone_seconds: 4
tone_times: 2
words: "All personnel evacuate {address} immediately"
times: 2
pause: 5
horn: true
blast_count: 3
blast_seconds: 3
gap: 2
cycles: 3
rest: 15
sounded_by: all
silence: true
silence_until: command
par: true
par_minutes: 15
reentry: [incident_commander]
