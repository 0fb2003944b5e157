evacuation: true
ordered_by: [incident_commander]
tone: steady
tone_seconds: 2
tone_times: 3
words: "EMERGENCY TRAFFIC. ALL COMPANIES ABANDON THE BUILDING."
times: 2
horn: true
on_off: [1, 1, 40]
starts: with_message
sounded_by: all
silence: true
silence_until: resolved
par: true
