evacuation: true
ordered_by: [officer]
tone: unspecified
words: "Evacuate {address} now"
times: 3
horn: true
blast_count: 3
cycles: until_stopped
sounded_by: engines
silence: true
par: true
