evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 5
words: "All units operating at Box {box}, evacuate the building forthwith."
times: 3
pause: 10
horn: true
blast_count: 4
blast_seconds: 2
gap: 1
starts: after_radio
sounded_by: engines
silence: true
silence_until: par_complete
par: true
reentry: [incident_commander]
