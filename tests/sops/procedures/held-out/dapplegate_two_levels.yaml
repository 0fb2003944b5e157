evacuation: true
ordered_by: [incident_commander, safety_officer, officer]
tone: warble
tone_seconds: 7
words: "Abandon the building, drop everything and get out."
times: 4
horn: true
blast_count: 10
blast_seconds: 1
starts: with_message
sounded_by: all
silence: true
silence_until: command
par: true
others: [withdraw]
