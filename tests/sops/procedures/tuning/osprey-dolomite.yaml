evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: steady
tone_seconds: 10
tone_times: 1
words: "BOX {box}, {address}, ALL MEMBERS EXIT THE BUILDING."
times: 1
horn: true
blast_count: 3
blast_seconds: 5
cycles: 2
rest: 15
starts: after_message
sounded_by: engines
silence: true
silence_until: command
par: true
