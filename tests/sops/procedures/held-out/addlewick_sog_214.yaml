evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: hi-lo
tone_seconds: 5
words: "All units at {address}, evacuate the building immediately."
times: 3
horn: true
blast_count: 3
blast_seconds: 3
gap: 1
starts: after_radio
sounded_by: all
silence: true
silence_until: par_complete
par: true
par_minutes: 20
reentry: [incident_commander]
