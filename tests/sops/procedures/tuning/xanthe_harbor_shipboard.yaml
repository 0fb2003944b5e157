evacuation: true
ordered_by: [incident_commander, safety_officer]
words: "All Brigade personnel off the vessel now"
times: 3
horn: true
on_off: [3, 2, 60]
starts: with_message
sounded_by: all
silence: true
par: true
