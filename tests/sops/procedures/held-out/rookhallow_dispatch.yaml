evacuation: true
ordered_by: [incident_commander]
tone: pulsed
tone_seconds: 8
words: "ROOKHALLOW TO ALL UNITS ON BOX {box} AT {address}. EVACUATE THE STRUCTURE."
times: 2
pause: 15
horn: true
starts: after_radio
silence: true
silence_until: command
par: true
