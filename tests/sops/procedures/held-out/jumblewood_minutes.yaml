evacuation: true
ordered_by: [officer]
words: "Evacuate the building, this is not a drill"
times: 2
horn: true
blast_count: 1
blast_seconds: 60
starts: with_order
sounded_by: all
par: true
reentry: [officer]
