evacuation: true
ordered_by: [incident_commander, safety_officer]
horn: true
reentry: [incident_commander, safety_officer]
