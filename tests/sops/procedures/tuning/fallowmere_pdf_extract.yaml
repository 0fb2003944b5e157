evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 3
words: "All personnel operating at {address}, evacuate now and assemble at {muster_point}."
times: 2
horn: true
blast_count: 5
blast_seconds: 2
gap: 1
cycles: 3
rest: 15
starts: after_radio
sounded_by: engines
par: true
