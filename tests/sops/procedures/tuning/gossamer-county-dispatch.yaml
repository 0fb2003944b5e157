evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 2
tone_times: 3
words: "Gossamer to all units at {address}, evacuate now and report to {muster_point}."
times: 2
pause: 5
horn: false
silence: true
silence_until: resolved
par: true
par_minutes: 15
