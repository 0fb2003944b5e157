evacuation: true
ordered_by: [any_member]
words: "Out of the hole now."
times: 3
horn: false
par: true
reentry: [incident_commander]
others: [cease_work, resume]
