evacuation: true
ordered_by: [incident_commander, safety_officer]
tone: warble
tone_seconds: 3
tone_times: 2
words: "ALL FIRE CREWS LEAVE {area} AND PROCEED TO {muster_point}."
horn: true
on_off: [3, 2, 45]
starts: after_message
sounded_by: all
silence: true
silence_until: resolved
par: true
reentry: [incident_commander]
