evacuation: true
ordered_by: [officer]
words: "Abandon the building, abandon the building, all hands out now."
horn: true
blast_count: 1
blast_seconds: 30
starts: with_order
sounded_by: engines
par: true
reentry: [incident_commander]
others: [withdraw]
