evacuation: true
ordered_by: [officer]
tone: unspecified
words: "All crews evacuate {area} and go to {muster_point}"
times: 3
horn: false
par: true
