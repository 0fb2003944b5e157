format: 1
number: "C-1"
title: Countywide emergency signals
category: Emergency operations
text: |
  *A fictional procedure of the Demo Fire Commission. Each department keeps its own evacuation signal.*

  ## Signals that every department shares

  Command orders a withdrawal when conditions worsen and there is time to bring hose and tools out. An
  evacuation outranks it.

  At a collapse, one long blast means that everyone stops work and listens. A long blast and a short one
  mean that work resumes.

  Any member may report a hazard. Dispatch broadcasts it, and each unit acknowledges within 90 seconds.
signals:
  - key: withdraw
    name: Withdraw
    purpose: evacuation
    level: withdraw
    ordered_by: [incident_commander]
    radio:
      steps:
        - {tone: pulsed, seconds: 2}
        - say: "All units at {address}, withdraw from the building with your equipment."
  - key: all-quiet
    name: All quiet
    purpose: cease_work
    ordered_by: [officer]
    horn: {blasts: [5]}
  - key: resume-work
    name: Resume work
    purpose: resume
    ordered_by: [incident_commander]
    horn: {blasts: [3, 1]}
  - key: hazard-alert
    name: Hazard alert
    purpose: hazard_alert
    ordered_by: [any_member]
    radio:
      steps:
        - {tone: steady, seconds: 1}
        - say: "All units, hazard alert. {hazard}. Acknowledge when called."
rules:
  time_limits: {receipt_seconds: 90}
