evacuation: true
ordered_by: [incident_commander, officer]
tone: unspecified
tone_seconds: 3
words: "Evacuate {area} at once"
times: 3
horn: true
blast_count: 9
blast_seconds: 0.5
gap: 0.5
cycles: until_stopped
rest: 5
starts: with_message
sounded_by: engines
par: true
par_minutes: 20
reentry: [incident_commander]
