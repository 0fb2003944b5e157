evacuation: true
ordered_by: [incident_commander, safety_officer]
words: "Everybody out of the building, everybody out now"
horn: true
blast_count: 3
starts: after_radio
sounded_by: engines
par: true
reentry: [incident_commander]
