evacuation: true
ordered_by: [any_member]
words: "EVERYBODY OUT OF THE BUILDING"
times: 3
horn: true
on_off: [1, 1, 40]
starts: with_order
sounded_by: engines
par: true
