evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 6
words: "Evacuate the structure at {address} immediately"
horn: true
on_off: [2, 1, 30]
sounded_by: all
silence: true
silence_until: par_complete
par: true
