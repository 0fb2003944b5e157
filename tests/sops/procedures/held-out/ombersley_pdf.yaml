evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 3
words: "Attention all units at {address}, leave the building now."
times: 2
horn: true
blast_count: 1
blast_seconds: 20
starts: with_message
sounded_by: designated
par: true
