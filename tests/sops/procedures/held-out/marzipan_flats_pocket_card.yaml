evacuation: true
tone: warble
words: "EVACUATE THE FIRE BUILDING."
horn: true
blast_count: 3
blast_seconds: 6
gap: 3
cycles: 2
rest: 10
starts: after_message
sounded_by: all
silence: true
silence_until: resolved
par: true
