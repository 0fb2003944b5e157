evacuation: true
ordered_by: [incident_commander]
tone: unspecified
horn: true
par: true
