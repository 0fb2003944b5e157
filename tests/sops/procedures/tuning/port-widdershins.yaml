evacuation: true
ordered_by: [incident_commander]
tone: hi-lo
tone_seconds: 8
words: "ATTENTION ALL COMPANIES AT BOX {box}, LEAVE THE BUILDING AT ONCE."
times: 2
horn: true
on_off: [1, 1, 40]
starts: with_message
sounded_by: all
silence: true
silence_until: command
par: true
par_minutes: 20
