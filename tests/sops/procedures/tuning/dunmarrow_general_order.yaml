evacuation: true
ordered_by: [any_member]
tone: unspecified
tone_times: 2
words: "EMERGENCY TRAFFIC. ALL MEMBERS EVACUATE THE FIRE BUILDING."
horn: true
on_off: [1, 1, 40]
starts: with_message
sounded_by: all
silence: true
silence_until: resolved
par: true
par_minutes: 15
