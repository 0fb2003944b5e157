evacuation: true
ordered_by: [officer]
tone: hi-lo
tone_seconds: 5
words: "Abandon the building, abandon the building."
horn: true
blast_count: 5
blast_seconds: 1
gap: 1
cycles: 2
rest: 5
starts: after_message
sounded_by: engines
silence: true
silence_until: par_complete
par: true
others: [withdraw]
