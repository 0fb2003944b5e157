evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: hi-lo
tone_seconds: 5
words: "ALL FIRE PERSONNEL EXIT THE TUNNEL AND REPORT TO {muster_point}."
times: 3
pause: 20
horn: false
silence: true
silence_until: par_complete
par: true
others: [hazard_alert]
