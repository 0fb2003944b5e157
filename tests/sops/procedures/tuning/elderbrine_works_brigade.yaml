evacuation: true
ordered_by: [any_member]
tone: pulsed
tone_seconds: 7
words: "Brigade emergency. {hazard} in {area}. All responders evacuate to {muster_point}."
horn: false
silence: true
silence_until: resolved
par: true
reentry: [incident_commander, safety_officer]
