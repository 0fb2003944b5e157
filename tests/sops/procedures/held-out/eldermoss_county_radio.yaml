evacuation: true
ordered_by: [incident_commander]
tone: unspecified
tone_times: 2
words: "Attention all units operating at {address}, by order of Command, evacuate the building."
horn: true
blast_count: 1
blast_seconds: 15
starts: after_radio
silence: true
par: true
par_minutes: 25
