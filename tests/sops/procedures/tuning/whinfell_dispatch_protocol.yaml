evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 6
tone_times: 1
words: "Whinfell to all units at {address}: evacuate immediately due to {hazard}."
times: 2
pause: 5
horn: false
silence: true
silence_until: command
par: true
par_minutes: 20
