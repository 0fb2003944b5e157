evacuation: true
ordered_by: [officer]
words: "All firefighters clear out and go ashore"
times: 3
pause: 3
horn: false
par: true
reentry: [incident_commander]
