evacuation: true
ordered_by: [incident_commander]
tone: pulsed
tone_seconds: 3
tone_times: 4
words: "Urgent, urgent. All companies evacuate {area}. Assemble at {muster_point}."
times: 3
pause: 10
horn: false
silence: true
silence_until: resolved
par: true
par_minutes: 30
