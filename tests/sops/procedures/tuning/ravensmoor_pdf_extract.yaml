evacuation: true
ordered_by: [incident_commander]
tone: unspecified
tone_times: 3
words: "Emergency traffic. All personnel evacuate {address} and report to {muster_point}."
horn: true
blast_count: 3
blast_seconds: 5
gap: 2
starts: after_message
sounded_by: all
par: true
reentry: [incident_commander, safety_officer]
