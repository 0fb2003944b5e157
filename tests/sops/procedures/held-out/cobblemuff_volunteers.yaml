evacuation: true
ordered_by: [any_member]
words: "Everybody get out!"
times: 3
horn: true
blast_count: 5
sounded_by: all
par: true
reentry: [incident_commander]
