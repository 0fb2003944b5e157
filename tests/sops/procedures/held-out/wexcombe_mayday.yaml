evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_times: 3
words: "By order of Command, all members evacuate {address}."
times: 2
pause: 5
horn: true
blast_count: 10
starts: after_radio
sounded_by: designated
par: true
