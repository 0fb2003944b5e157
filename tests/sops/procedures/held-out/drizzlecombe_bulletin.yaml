evacuation: true
ordered_by: [incident_commander, safety_officer]
horn: true
blast_count: 3
blast_seconds: [1, 4, 1]
gap: 2
cycles: 4
rest: 10
sounded_by: engines
par: true
