evacuation: true
ordered_by: [any_member]
horn: true
blast_count: 3
cycles: until_stopped
rest: 10
par: true
