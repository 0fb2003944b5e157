evacuation: true
ordered_by: [officer]
tone: steady
tone_seconds: 12
words: "Clear the building, clear the building, all hands out."
horn: true
blast_count: 3
blast_seconds: 10
gap: 5
cycles: until_stopped
sounded_by: all
silence: true
silence_until: par_complete
par: true
others: [hazard_alert]
