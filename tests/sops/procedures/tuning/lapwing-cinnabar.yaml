evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 2
tone_times: 3
words: "Units operating at {address}, get out now. Assemble at {muster_point}."
horn: true
on_off: [2, 1, 60]
starts: with_message
sounded_by: all
par: true
par_minutes: 10
others: [hazard_alert]
