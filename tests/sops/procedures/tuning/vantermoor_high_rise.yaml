evacuation: true
ordered_by: [incident_commander, officer]
tone: hi-lo
tone_seconds: 2
tone_times: 3
words: "Urgent, urgent. All members evacuate {area} by the nearest stair."
times: 4
pause: 10
horn: false
silence: true
silence_until: par_complete
par: true
reentry: [incident_commander]
others: [withdraw]
