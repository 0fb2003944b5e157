evacuation: true
ordered_by: [any_member]
horn: true
