evacuation: true
ordered_by: [incident_commander]
tone: hi-lo
tone_seconds: 4
words: "All fire personnel, leave {area} immediately."
times: 3
horn: false
par: true
reentry: [incident_commander]
others: [hazard_alert]
