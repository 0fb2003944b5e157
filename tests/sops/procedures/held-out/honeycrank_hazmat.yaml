evacuation: true
ordered_by: [incident_commander, safety_officer]
words: "All teams evacuate the hot zone, {hazard}, go to {muster_point}."
times: 2
horn: true
blast_count: 6
blast_seconds: 2
gap: 2
starts: with_message
par: true
others: [cease_work, resume]
