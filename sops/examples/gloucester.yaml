format: 1
number: "2.12"
title: Fireground emergency procedures
category: Emergency operations
related:
  - SOP 2.10 RIC Operations
  - SOP 2.11 Firefighter Accountability
text: |
  *An example modelled on Gloucester's SOP 2.12, Fire Ground Emergency Procedures. It is not that agency's
  official procedure.*

  ## The radio in an emergency

  MAYDAY means that a life is in danger. URGENT means something serious short of that, such as lost water,
  a weakening structure or a lesser injury. Either word clears the fireground channel for Command and the
  emergency, and MAYDAY goes first. If Command misses the call, any officer who heard it answers and
  passes it on.

  ## MAYDAY

  Call it when you are trapped, lost, down or short of air, or when you think that someone is missing.
  You say the word yourself, and the channel stays free for your report.
  Command takes the channel and asks for a LUNAR report: location, unit, name, air and resources. Then turn
  on your PASS, stay with your partner, and report any move. A crew close by may try a rescue if Command
  agrees.

  For a missing member, Command tells all units who it is and where they were last seen, and takes a PAR of
  the units that worked with or near them.

  Command then works through the MAYDAY checklist. When everyone is found, county communications
  announces the clearing on every operational channel.

  ## PASS alarms

  If a PASS sounds for more than 15 seconds, those nearest go to it and tell Command what they find.

  ## Evacuation

  On the Incident Commander's word, county communications sends an alert tone for 5 seconds, then orders
  crews out and apparatus to sound. The apparatus answer with 30 seconds of air horn or siren. Command may
  have all of it repeated.

  Warn others on your way out, and drop equipment that slows you. A PAR starts at once. Nobody goes back in
  unless the Incident Commander expressly says so.
signals:
  - key: evacuate
    name: Evacuate
    purpose: evacuation
    ordered_by: [incident_commander]
    radio:
      channels: all
      steps:
        - tone: steady
          name: Alert tone
          seconds: 5
        - say: "All personnel at {address}, evacuate the building immediately. All apparatus, sound your
            emergency devices."
    horn:
      starts: after_message
      sounded_by: all
      blasts: [30]
      instrument: air horn or siren
    assumed: [radio.steps.0.tone]
  - key: mayday
    name: MAYDAY
    purpose: mayday
    ordered_by: [any_member]
    prompt: "Command acknowledges and asks for a LUNAR: location, unit, name, air supply, resources needed."
  - key: urgent
    name: URGENT
    purpose: urgent
    ordered_by: [any_member]
    prompt: Command acknowledges, and decides what the report calls for.
  - key: missing-member
    name: Missing member
    purpose: missing_member
    ordered_by: [incident_commander]
    radio:
      channels: all
      steps:
        - say: "All units, {who} of {unit} is missing. Last known location, {last_location}. If you know where
            they are, tell Command now."
    assumed: [radio.steps.0.say]
  - key: channel-change
    name: Channel change
    purpose: channel_change
    ordered_by: [incident_commander]
    radio:
      channels: all
      steps:
        - say: "All units except the RIC, change to {channel}."
    assumed: [radio.steps.0.say]
  - key: mayday-cleared
    name: MAYDAY cleared
    purpose: mayday_cleared
    ordered_by: [incident_commander]
    radio:
      channels: all
      steps:
        - say: "All units at {address}, the MAYDAY has been cleared."
rules:
  radio_silence:
    starts_on: [mayday, urgent]
    until: resolved
  par:
    triggers: [evacuation, mayday]
    order: by_unit
    instruction: Start at once. For a missing member, first call the units that worked with or near them.
  mayday:
    when_missing: true
    risk_assessment: true
    backup_team: true
    team_name: RIC
    clear_signal: mayday-cleared
    pass_alarm_seconds: 15
    report_fields:
      - {key: location, label: Location}
      - {key: unit, label: Unit}
      - {key: name, label: Name}
      - {key: air, label: Air supply}
      - {key: resources, label: Resources needed}
    checklist:
      - {key: risk, label: Weigh the risk of a rescue against its benefit}
      - {key: deploy, label: Send the RIC to the last known location}
      - {key: leader, label: Give the RIC a qualified leader and its own safety officer}
      - {key: plan, label: Make a rescue plan}
      - {key: channel, label: "Consider moving all but the RIC to another channel, and announce it"}
      - {key: par, label: Start a PAR}
      - {key: assignments, label: "Keep other units at their work, unless it endangers those in trouble"}
      - {key: backup, label: Name a second RIC once the first goes in}
      - {key: resources, label: "Call for more alarms, medical units and other help"}
      - {key: command, label: Grow the command staff ahead of need}
      - {key: technical-rescue, label: Consider calling technical rescue teams}
      - {key: clear, label: "With everyone found, have the clearing announced on all channels"}
    instruction: "Command takes the channel and asks for a LUNAR: location, unit, name, air, resources."
  reentry:
    authority: [incident_commander]
    instruction: Nobody goes back in without Command's express permission and direction.
