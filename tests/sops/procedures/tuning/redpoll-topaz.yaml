evacuation: true
ordered_by: [any_member]
tone: pulsed
tone_seconds: 4
words: "Evacuate {area}. Danger from {hazard}. Leave all equipment."
times: 4
pause: 2
horn: true
blast_count: 1
blast_seconds: 20
starts: after_radio
sounded_by: all
par: true
reentry: [officer]
others: [withdraw]
