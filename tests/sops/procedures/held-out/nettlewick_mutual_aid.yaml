evacuation: true
ordered_by: [incident_commander, safety_officer]
words: "Evacuate, evacuate, evacuate, all crews out of the structure"
horn: true
on_off: [1, 1, 40]
starts: with_order
sounded_by: all
par: true
par_minutes: 20
