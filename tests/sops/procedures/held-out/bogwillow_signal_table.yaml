evacuation: true
ordered_by: [any_member]
horn: true
blast_count: 3
blast_seconds: 1
cycles: until_stopped
rest: 10
sounded_by: designated
par: true
par_minutes: 30
reentry: [incident_commander, safety_officer]
others: [cease_work, resume]
