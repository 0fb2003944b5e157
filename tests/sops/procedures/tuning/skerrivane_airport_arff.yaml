evacuation: true
ordered_by: [incident_commander]
tone: warble
tone_seconds: 4
words: "All firefighters, clear the aircraft, clear the aircraft. Assemble at {muster_point}."
times: 2
pause: 3
horn: true
blast_count: 1
blast_seconds: 20
starts: after_radio
sounded_by: all
silence: true
silence_until: command
par: true
