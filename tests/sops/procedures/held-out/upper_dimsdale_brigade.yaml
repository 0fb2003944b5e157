evacuation: true
ordered_by: [any_member]
words: "Emergency evacuation, leave the risk area"
horn: false
par: true
reentry: [incident_commander]
