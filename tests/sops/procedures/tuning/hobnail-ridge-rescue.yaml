evacuation: true
ordered_by: [safety_officer]
tone: pulsed
words: "Clear the site, clear the site."
horn: true
blast_count: 6
blast_seconds: 0.5
gap: 0.5
cycles: 3
par: true
reentry: [incident_commander]
others: [cease_work, resume]
