evacuation: true
tone: unspecified
horn: true
