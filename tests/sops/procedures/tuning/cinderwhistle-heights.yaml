evacuation: true
ordered_by: [incident_commander, safety_officer, officer]
tone: hi-lo
tone_seconds: 3
tone_times: 2
words: "Emergency traffic. All units at {address}, exit the structure."
times: 3
horn: true
blast_count: 5
blast_seconds: 2
gap: 1
cycles: 2
rest: 20
starts: after_message
sounded_by: designated
silence: true
par: true
par_minutes: 10
reentry: [incident_commander, safety_officer]
