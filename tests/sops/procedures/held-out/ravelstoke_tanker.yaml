evacuation: true
ordered_by: [incident_commander]
tone: warble
words: "Everybody out, everybody out, report to the command post."
horn: false
par: true
par_minutes: 30
