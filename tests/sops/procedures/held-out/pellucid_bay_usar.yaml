evacuation: true
ordered_by: [any_member]
horn: true
blast_count: 3
blast_seconds: 1
sounded_by: designated
par: true
reentry: [safety_officer]
others: [cease_work, resume]
