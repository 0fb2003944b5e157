evacuation: true
ordered_by: [incident_commander]
tone: unspecified
tone_seconds: 10
words: "All personnel evacuate the {area} now due to {hazard}."
times: 3
pause: 3
horn: true
blast_count: 4
blast_seconds: 2
cycles: 3
rest: 5
sounded_by: engines
par: true
