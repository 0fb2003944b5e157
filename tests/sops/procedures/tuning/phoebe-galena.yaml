evacuation: true
tone: unspecified
horn: true
blast_count: 10
blast_seconds: 1
sounded_by: designated
silence: true
silence_until: resolved
