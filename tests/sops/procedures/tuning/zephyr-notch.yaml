evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: pulsed
tone_seconds: 6
words: "Abandon the structure, abandon the structure, due to {hazard}."
times: 3
pause: 4
horn: true
blast_count: 3
blast_seconds: [3, 1, 3]
gap: 1
cycles: 4
rest: 15
starts: with_order
sounded_by: all
silence: true
silence_until: par_complete
par: true
reentry: [incident_commander]
others: [withdraw]
