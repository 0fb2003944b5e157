evacuation: true
horn: true
blast_count: 1
blast_seconds: 60
sounded_by: all
