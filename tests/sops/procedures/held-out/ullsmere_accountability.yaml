evacuation: false
horn: false
par_minutes: 25
