evacuation: false
horn: false
par_minutes: 20
