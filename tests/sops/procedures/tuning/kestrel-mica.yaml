evacuation: true
ordered_by: [any_member]
horn: true
blast_count: 3
blast_seconds: [1, 1, 4]
gap: 1
cycles: until_stopped
rest: 6
starts: with_order
sounded_by: designated
par: true
par_minutes: 30
reentry: [safety_officer]
others: [cease_work, resume]
