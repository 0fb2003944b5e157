evacuation: true
ordered_by: [incident_commander]
tone: hi-lo
tone_seconds: 15
words: "Box {box}, all companies evacuate, all companies evacuate."
times: 1
horn: true
blast_count: 4
cycles: 2
rest: 30
starts: after_message
sounded_by: designated
par: true
reentry: [incident_commander]
