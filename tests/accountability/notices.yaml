format: 1
number: "9"
title: Alder signals
signals:
  - key: withdraw
    name: Withdraw
    purpose: evacuation
    level: withdraw
    ordered_by: officer
    radio: {steps: [{tone: pulsed, seconds: 2}]}
    horn: {blasts: [1, 1]}
  - key: abandon
    name: Abandon
    purpose: evacuation
    level: abandon
    ordered_by: officer
    radio: {steps: [{tone: hi-lo, seconds: 2}]}
    horn: 1 s on, 1 s off for 30 s
  - {key: quiet, name: All quiet, purpose: cease_work, ordered_by: officer, horn: {blasts: [3]}}
  - {key: resume, name: Resume, purpose: resume, ordered_by: officer, horn: {blasts: [3, 1]}}
  - {key: hazard, name: Hazard alert, purpose: hazard_alert, ordered_by: any_member, prompt: "{hazard}."}
  - key: missing
    name: Missing member
    purpose: missing_member
    ordered_by: officer
    radio: {steps: [{say: "{who} of {unit} is missing. Last known location, {last_location}."}]}
  - {key: channel, name: Channel change, purpose: channel_change, ordered_by: officer, prompt: "Go to {channel}."}
  - {key: counted, name: All counted, purpose: routine, follows: par_complete, ordered_by: officer, horn: {blasts: [1]}}
  - {key: normal, name: Normal traffic, purpose: routine, follows: silence_lifted, ordered_by: officer, prompt: Talk.}
  - key: time
    name: Time check
    purpose: elapsed_time
    every_minutes: 10
    ordered_by: officer
    radio: {steps: [{say: "{minutes} minutes."}]}
  - {key: water, name: Water lost, purpose: urgent, ordered_by: any_member, radio: {steps: [{tone: steady, seconds: 1}]}}
  - {key: wires, name: Wires down, purpose: urgent, ordered_by: any_member, radio: {steps: [{tone: warble, seconds: 1}]}}
rules:
  priority_words: {urgent: Emergency traffic}
  time_limits: {call_seconds: 10, par_seconds: 120, receipt_seconds: 60, announcement_seconds: 30}
