evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: pulsed
tone_seconds: 3
tone_times: 2
words: "Abandon the building, abandon the building, {hazard}."
times: 3
pause: 5
horn: true
blast_count: 4
blast_seconds: 2
gap: 2
cycles: 2
rest: 15
starts: with_message
sounded_by: engines
silence: true
silence_until: resolved
par: true
par_minutes: 15
reentry: [incident_commander]
others: [hazard_alert, withdraw]
