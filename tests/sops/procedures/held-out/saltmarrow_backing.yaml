evacuation: false
horn: false
