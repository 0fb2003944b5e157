evacuation: true
ordered_by: [incident_commander]
words: "Red, red, red. All crews out of the structure."
times: 3
horn: true
blast_count: 3
starts: after_message
sounded_by: engines
par_minutes: 15
