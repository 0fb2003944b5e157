evacuation: true
ordered_by: [any_member]
tone: steady
tone_seconds: 10
tone_times: 1
words: "ALL CREWS CLEAR {area} IMMEDIATELY, {hazard}."
times: 4
pause: 3
horn: false
silence: true
silence_until: par_complete
par: true
