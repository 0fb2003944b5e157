evacuation: true
ordered_by: [any_member]
words: "Get out, get out, get out!"
horn: true
blast_count: 1
blast_seconds: 30
starts: with_order
sounded_by: engines
par: true
