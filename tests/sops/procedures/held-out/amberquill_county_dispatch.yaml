evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 8
words: "Amberquill to all units on Box {box}, evacuate the structure and report to {muster_point}."
times: 2
pause: 5
horn: false
silence: true
silence_until: command
par: true
