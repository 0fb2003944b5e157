evacuation: true
ordered_by: [any_member]
tone: pulsed
tone_seconds: 8
words: "Evacuate, evacuate, evacuate."
horn: true
blast_count: 10
blast_seconds: 1
sounded_by: designated
silence: true
silence_until: resolved
par: true
others: [hazard_alert, withdraw]
