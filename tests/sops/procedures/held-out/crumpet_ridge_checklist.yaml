evacuation: true
ordered_by: [incident_commander]
tone: pulsed
tone_seconds: 6
words: "Evacuate, evacuate. All crews report to {muster_point}."
horn: true
blast_count: 3
blast_seconds: 5
gap: 2
cycles: 2
rest: 15
starts: after_message
sounded_by: designated
silence: true
silence_until: par_complete
par: true
par_minutes: 15
reentry: [safety_officer]
