evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 2
tone_times: 2
words: "Attention all units on Box {box}, leave the structure at once and report to your officer."
times: 2
pause: 5
horn: false
silence: true
silence_until: resolved
par: true
par_minutes: 15
