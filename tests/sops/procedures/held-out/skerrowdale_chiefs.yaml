evacuation: true
ordered_by: [incident_commander, safety_officer, officer]
words: "Urgent, urgent, all firefighters exit the building"
horn: true
on_off: [2, 2, 60]
starts: with_message
sounded_by: all
silence: true
silence_until: par_complete
par: true
reentry: [incident_commander]
