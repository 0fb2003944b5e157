evacuation: true
ordered_by: [officer]
tone: hi-lo
tone_seconds: 10
words: "Attention all units at {address}. Get out of the building. Get out of the building."
times: 4
pause: 3
horn: false
silence: true
silence_until: command
par: true
reentry: [incident_commander]
