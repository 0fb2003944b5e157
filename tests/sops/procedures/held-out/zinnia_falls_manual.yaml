evacuation: true
ordered_by: [incident_commander, officer]
tone: unspecified
tone_times: 2
words: "Box No. {box}, all hands out of the building."
times: 1
horn: true
blast_count: 6
blast_seconds: 1
gap: 2
cycles: 3
rest: 30
starts: with_order
sounded_by: designated
par: true
reentry: [incident_commander]
