evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: pulsed
tone_seconds: 2
tone_times: 3
words: "Evacuate, evacuate, evacuate. All crews leave {area} due to {hazard}."
times: 3
pause: 5
horn: true
blast_count: 3
blast_seconds: [1, 1, 5]
cycles: 2
starts: with_message
sounded_by: designated
silence: true
silence_until: par_complete
par: true
par_minutes: 10
reentry: [incident_commander]
