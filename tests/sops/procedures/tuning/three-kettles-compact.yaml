evacuation: true
ordered_by: [any_member]
horn: true
blast_count: 4
blast_seconds: [1, 1, 5, 5]
cycles: until_stopped
rest: 8
starts: with_order
sounded_by: designated
par: true
par_minutes: 30
others: [withdraw]
