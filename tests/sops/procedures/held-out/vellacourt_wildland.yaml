evacuation: true
ordered_by: [officer]
horn: true
blast_count: 1
blast_seconds: 60
sounded_by: all
par: true
