evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 4
words: "All interior crews, evacuate now."
times: 4
horn: true
blast_count: 3
blast_seconds: 1.5
gap: 0.5
silence: true
par: true
par_minutes: 20
