evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: warble
tone_seconds: 6
words: "All companies at {address}, abandon the building and go to {muster_point}."
times: 3
horn: true
on_off: [0.5, 0.5, 20]
starts: with_order
sounded_by: all
silence: true
silence_until: par_complete
par: true
others: [withdraw, hazard_alert]
