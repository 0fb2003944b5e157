evacuation: true
horn: true
blast_count: 3
