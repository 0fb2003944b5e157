evacuation: true
horn: true
