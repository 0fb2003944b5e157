evacuation: true
ordered_by: [incident_commander]
tone: hi-lo
tone_seconds: 3
words: "Attention on the fireground at {address}. All personnel out of the building. Stand by for roll call."
horn: false
silence: true
silence_until: par_complete
par: true
par_minutes: 15
