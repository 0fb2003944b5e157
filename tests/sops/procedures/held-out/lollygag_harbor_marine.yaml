evacuation: true
ordered_by: [incident_commander]
horn: true
on_off: [3, 2, 45]
sounded_by: all
par: true
par_minutes: 15
others: [withdraw]
