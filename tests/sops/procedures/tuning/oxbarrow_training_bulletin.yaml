evacuation: true
ordered_by: [officer]
tone: warble
words: "Get out, get out, get out. All crews report to {muster_point}."
times: 2
horn: true
blast_count: 1
blast_seconds: 15
starts: with_order
sounded_by: engines
silence: true
silence_until: command
par: true
