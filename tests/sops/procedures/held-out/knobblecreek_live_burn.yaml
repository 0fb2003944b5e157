evacuation: true
ordered_by: [any_member]
words: "Emergency, everyone out of the burn building"
times: 3
horn: true
blast_count: 4
blast_seconds: [5, 5, 1, 1]
starts: after_radio
sounded_by: designated
par: true
reentry: [safety_officer]
