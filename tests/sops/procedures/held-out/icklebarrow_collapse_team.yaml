evacuation: true
ordered_by: [any_member]
tone: pulsed
tone_seconds: 5
words: "Off the pile, off the pile, report to {muster_point}."
horn: false
par: true
par_minutes: 45
reentry: [safety_officer]
others: [cease_work, resume]
