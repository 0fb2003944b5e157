evacuation: true
ordered_by: [incident_commander]
tone: pulsed
tone_seconds: 6
words: "Abandon the building, abandon the building, due to {hazard}."
times: 3
horn: true
blast_count: 4
blast_seconds: 3
gap: 2
cycles: 2
starts: after_radio
sounded_by: all
silence: true
silence_until: command
par: true
reentry: [incident_commander, safety_officer]
others: [withdraw]
