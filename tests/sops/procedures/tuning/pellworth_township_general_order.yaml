evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 10
words: "ATTENTION ALL UNITS AT {address}, EVACUATE THE STRUCTURE NOW."
horn: true
blast_count: 5
cycles: until_stopped
rest: 5
sounded_by: all
par: true
