evacuation: true
ordered_by: [incident_commander]
words: "All firefighters out of the building, go to {muster_point}"
horn: false
silence: true
par: true
