evacuation: true
ordered_by: [incident_commander, safety_officer]
horn: true
blast_count: 3
blast_seconds: [4, 1, 4]
gap: 1
cycles: 3
rest: 10
starts: with_order
sounded_by: engines
par: true
reentry: [incident_commander]
