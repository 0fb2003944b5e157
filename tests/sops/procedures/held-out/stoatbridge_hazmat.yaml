evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: warble
tone_seconds: 7
words: "Evacuate the hot zone because of {hazard}. Go to {muster_point}."
times: 2
horn: true
blast_count: 3
blast_seconds: 5
gap: 2
sounded_by: designated
par: true
reentry: [safety_officer]
others: [hazard_alert]
