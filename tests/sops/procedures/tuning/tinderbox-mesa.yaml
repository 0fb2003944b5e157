evacuation: true
ordered_by: [incident_commander, safety_officer, officer]
horn: true
blast_count: 3
blast_seconds: 1
cycles: until_stopped
rest: 5
sounded_by: designated
par: true
reentry: [safety_officer]
others: [cease_work, resume]
