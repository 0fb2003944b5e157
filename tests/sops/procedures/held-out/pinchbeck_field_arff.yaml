evacuation: true
ordered_by: [incident_commander]
tone: pulsed
tone_seconds: 6
words: "All rescue personnel, clear the aircraft and assemble at {muster_point}."
horn: true
blast_count: 1
blast_seconds: 30
starts: after_message
sounded_by: all
silence: true
silence_until: resolved
par: true
