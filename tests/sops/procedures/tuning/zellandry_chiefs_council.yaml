evacuation: true
ordered_by: [officer]
tone: hi-lo
tone_times: 2
words: "Control to all units on box {box}: leave the building and report to {muster_point}."
horn: true
blast_count: 3
blast_seconds: 2
cycles: until_stopped
rest: 8
starts: after_message
sounded_by: engines
silence: true
silence_until: par_complete
par: true
par_minutes: 15
reentry: [incident_commander]
others: [resume]
