evacuation: true
ordered_by: [incident_commander]
tone: unspecified
words: "Evacuate the hangar, evacuate the hangar."
horn: true
on_off: [1, 2, 30]
starts: with_order
sounded_by: all
par: true
par_minutes: 15
