evacuation: true
ordered_by: [incident_commander]
horn: true
blast_count: 1
blast_seconds: 30
sounded_by: all
par: true
reentry: [safety_officer]
