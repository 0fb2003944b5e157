evacuation: true
ordered_by: [incident_commander]
horn: true
blast_count: 3
blast_seconds: [2, 2, 6]
gap: 1
cycles: 4
rest: 20
sounded_by: designated
par: true
reentry: [incident_commander, safety_officer]
