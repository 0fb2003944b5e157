evacuation: true
ordered_by: [incident_commander]
words: "Get out of the building now"
times: 3
pause: 2
horn: false
silence: true
silence_until: command
par: true
