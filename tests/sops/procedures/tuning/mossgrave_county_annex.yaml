evacuation: true
ordered_by: [incident_commander]
tone: unspecified
tone_seconds: 12
words: "Mossgrave Control to all units at {address}, by order of Command, evacuate the structure."
times: 1
horn: true
on_off: [3, 2, 60]
starts: after_message
sounded_by: designated
par: true
par_minutes: 30
others: [hazard_alert]
