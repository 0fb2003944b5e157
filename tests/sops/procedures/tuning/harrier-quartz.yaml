evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: hi-lo
tone_seconds: 8
words: "Emergency traffic, all crews evacuate {area} immediately."
horn: false
silence: true
silence_until: par_complete
par: true
