evacuation: true
ordered_by: [incident_commander, safety_officer, officer]
tone: warble
tone_seconds: 3
words: "Evacuate, evacuate, report to {muster_point}"
times: 2
horn: true
blast_count: 5
blast_seconds: 1
gap: 1
cycles: 3
rest: 5
starts: with_message
sounded_by: designated
silence: true
silence_until: command
par: true
par_minutes: 20
reentry: [incident_commander]
others: [cease_work, resume]
