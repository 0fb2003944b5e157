evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 3
tone_times: 1
words: "Evacuate Division {area} immediately"
horn: true
blast_count: 3
blast_seconds: [4, 1, 4]
cycles: until_stopped
rest: 6
starts: after_message
sounded_by: engines
par: true
