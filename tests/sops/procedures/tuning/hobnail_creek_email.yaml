evacuation: true
ordered_by: [officer]
words: "Everybody out, everybody out, this is an evacuation."
times: 2
horn: true
blast_count: 3
blast_seconds: [4, 1, 4]
gap: 2
cycles: 2
rest: 20
starts: with_message
sounded_by: all
silence: true
silence_until: par_complete
par: true
reentry: [officer]
