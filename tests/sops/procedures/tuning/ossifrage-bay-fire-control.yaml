evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: warble
tone_seconds: 7
tone_times: 1
words: "Box {box}, {address}: all members out of the building now."
times: 3
horn: true
blast_count: 1
blast_seconds: 10
cycles: 3
rest: 10
starts: after_radio
sounded_by: all
silence: true
silence_until: resolved
par: true
reentry: [incident_commander]
