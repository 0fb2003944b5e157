format: 1
number: "1"
title: Short signals, for tests
signals:
  - key: message
    name: Message
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      steps:
        - {tone: steady, seconds: 0.5}
        - say: "All units leave the building now, and report to command."
    horn: {starts: after_message, blasts: [0.5]}
  - key: continuous
    name: Continuous blast
    purpose: evacuation
    ordered_by: [incident_commander]
    horn: {blasts: [6]}
  - key: counted
    name: Three blasts
    purpose: evacuation
    ordered_by: [incident_commander]
    horn: {blasts: [0.6, 0.6, 0.6], gap: 0.9}
  - key: long
    name: Tones and blasts
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      plays: 3
      pause: 2
      steps: [{tone: hi-lo, seconds: 2}]
    horn: {blasts: [1, 1, 1], gap: 1, cycles: 2, rest: 2}
  - key: routine
    name: Routine
    purpose: routine
    ordered_by: [incident_commander]
    radio:
      steps: [{tone: pulsed, seconds: 8}]
    horn: {blasts: [8]}
  - key: tone
    name: Tone
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      steps: [{tone: steady, seconds: 2}]
    horn: {blasts: [1]}
  - key: primary-first
    name: Primary first
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      channels: primary_then_all
      plays: 2
      pause: 2
      steps: [{tone: steady, seconds: 0.5}]
  - key: address
    name: With the address
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      steps:
        - {tone: steady, seconds: 3}
        - say: "All units at {address}, leave the building now. All units at {address}, leave now."
    horn: {blasts: [6]}
  - key: paused
    name: Two plays, far apart
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      plays: 2
      pause: 8
      steps: [{tone: hi-lo, seconds: 1}]
  - key: close-plays
    name: Two plays, close together
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      plays: 2
      pause: 0.6
      steps: [{tone: hi-lo, seconds: 3}]
  - key: mayday
    name: MAYDAY
    purpose: mayday
    ordered_by: [any_member]
    radio:
      steps: [{tone: warble, seconds: 4}]
  - key: withdraw
    name: Withdraw
    purpose: evacuation
    level: withdraw
    ordered_by: [incident_commander]
    radio:
      steps: [{tone: pulsed, seconds: 4}]
