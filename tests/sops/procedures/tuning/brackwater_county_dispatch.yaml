evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 8
words: "Brackwater to all companies on Box {box}, evacuate the structure and report to {muster_point}."
times: 2
pause: 10
horn: false
silence: true
silence_until: command
par: true
par_minutes: 20
