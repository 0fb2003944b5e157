evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: unspecified
tone_seconds: 2
tone_times: 3
words: "Emergency traffic. All crews evacuate {area} by the attack stair."
times: 3
pause: 3
horn: false
silence: true
silence_until: command
par: true
par_minutes: 10
reentry: [incident_commander]
