evacuation: true
ordered_by: [incident_commander]
tone: unspecified
tone_seconds: 3
words: "Evacuate, evacuate, evacuate. All crews report to {muster_point}."
horn: true
on_off: [2, 1, 30]
starts: with_message
sounded_by: engines
silence: true
silence_until: command
par: true
reentry: [incident_commander]
others: [hazard_alert]
