evacuation: true
ordered_by: [incident_commander]
horn: true
par: true
