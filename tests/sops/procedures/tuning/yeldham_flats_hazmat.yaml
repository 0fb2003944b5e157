evacuation: true
horn: true
blast_count: 3
cycles: 2
rest: 30
reentry: [safety_officer]
