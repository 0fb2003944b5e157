evacuation: true
ordered_by: [safety_officer]
words: "Real emergency, clear the burn building"
horn: true
blast_count: 3
blast_seconds: 2
cycles: 2
rest: 8
sounded_by: engines
par: true
reentry: [safety_officer]
