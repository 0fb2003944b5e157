evacuation: true
ordered_by: [any_member]
tone: pulsed
tone_seconds: 5
words: "Emergency traffic, evacuate {address}, {hazard}"
horn: true
blast_count: 3
blast_seconds: 4
gap: 2
sounded_by: all
silence: true
silence_until: command
par: true
reentry: [incident_commander, safety_officer]
others: [withdraw]
