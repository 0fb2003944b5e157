evacuation: true
ordered_by: [any_member]
horn: true
on_off: [5, 5, 120]
starts: with_order
sounded_by: designated
par: true
reentry: [incident_commander]
