evacuation: true
ordered_by: [incident_commander, safety_officer]
horn: true
blast_count: 1
blast_seconds: 15
cycles: 4
rest: 10
starts: after_message
sounded_by: designated
silence: true
par: true
reentry: [safety_officer]
