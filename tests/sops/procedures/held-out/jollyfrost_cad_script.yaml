evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: hi-lo
tone_times: 3
words: "ALL UNITS ON BOX {box} AT {address}, EVACUATE IMMEDIATELY."
times: 3
pause: 2
horn: true
blast_count: 3
cycles: until_stopped
silence: true
silence_until: command
par: true
