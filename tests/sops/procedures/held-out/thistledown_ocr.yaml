evacuation: true
ordered_by: [officer]
tone: hi-lo
tone_seconds: 10
words: "All companies at {address}, get out of the building."
horn: true
blast_count: 5
blast_seconds: 2
cycles: until_stopped
sounded_by: engines
par: true
