evacuation: true
ordered_by: [any_member]
horn: true
on_off: [1, 1, 40]
sounded_by: designated
par: true
