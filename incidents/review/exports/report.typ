#import "house.typ": *
#let d = json("data.json")

#show: house.with(
  title: "After-action report: " + d.title,
  agency: d.agency + " · After-action report · Incident " + str(d.number),
  footer: text(size: 0.85em)[Seal key #d.seal.fingerprint],
  stamp: d.stamp,
  size: 9.5pt,
  margin: 0.8in,
)
#set heading(numbering: (..parts) => if parts.pos().len() == 1 { numbering("1", ..parts) })
#show heading.where(level: 2): it => block(sticky: true, text(size: 10pt, it.body))
#set smartquote(enabled: false)
#set par(spacing: 0.9em)
// A word longer than its column must break, or it would print over its neighbour.
#let fit(words) = words.replace(regex("[^\s/-]{20,}"), long => long.text.clusters().join("\u{200b}"))
#let rows(found) = found.map(row => row.map(fit))

#text(size: 20pt, weight: "bold")[After-action report]
#v(-8pt)
#text(size: 13pt, fit(d.title))

#if d.broken != none {
  notice(kind: "warning")[*The trail fails its check:* #d.broken Nothing below can be relied on without it.]
}
#if d.interim { notice(kind: "warning")[*Interim.* The incident was still open when this report was made.] }

= Summary
#facts(rows(d.facts))

#grid(
  columns: (1fr,) * 3,
  gutter: 8pt,
  ..(("met", "met", "good"), ("deviated", "deviated", "warning"), ("no_evidence", "with no evidence", "plain")).map(
    ((key, words, kind)) => notice(kind: kind)[#text(size: 16pt, weight: "bold", str(d.counts.at(key))) #words],
  ),
)
#if d.deviations.len() > 0 [
  == Deviations
  #list(..d.deviations.map(fit))
  #if d.counts.deviated > d.deviations.len() [The rest are under Conformance.]
]
#if d.intervals.len() > 0 [
  == Key intervals
  #listing((13em, 7em, 1fr, 6em), ("Interval", "Time", "Note", "Events"), d.intervals)
]

= Planned against actual
#if d.charts.len() == 0 [No signal was ordered.]
#for one in d.charts [
  == #fit(one.title) #muted(one.at)
  #layout(area => {
    let picture = image(one.file, width: area.width, alt: "Planned against actual for " + one.title)
    if measure(picture).height > 8.4in { image(one.file, height: 8.4in) } else { picture }
  })
]
#if d.uncharted > 0 [#d.uncharted further orders are not drawn. Under Conformance, what they met is only named.]

= Conformance
#muted[
  _Deviated:_ the trail shows something other than the SOP asks. _No evidence:_ the trail is silent, or says
  "unknown". _Device confirmed:_ a relay took the command, which is not proof that the horn was heard. _Sent:_ audio
  left the server, and the radio gives no receipt. _Manual:_ a person said that it was done. _Simulated device:_
  nothing real sounded. _Assumed value:_ the SOP's own document does not give it.
]
#if d.sections.len() == 0 [Nothing happened for which the SOP has a requirement.]
#for section in d.sections [
  == #fit(section.title)
  #set text(size: 8pt)
  #if section.met != "" { par(fit(section.met)) }
  #if section.rows.len() > 0 { listing(
    (1fr, 1.35fr, 1.75fr, 8.2em, 5.2em),
    ("Requirement", "Required", "Actual", "Verdict", "Events"),
    section.rows.map(((title, required, actual, verdict, hue, basis, events)) => (
      strong(fit(title)),
      fit(required),
      fit(actual),
      [#text(fill: hues.at(hue).first(), weight: "bold", verdict)#if basis != "" [\ #muted(basis)]],
      events,
    )),
  ) }
]

= Accountability
#if d.pars.len() + d.calls.len() == 0 [No PAR was taken, and no emergency was declared.]
#for par in d.pars [
  == #par.title
  #block(sticky: true, par.outcome)
  #listing(
    (1fr, 5em, 5.5em, 5.5em, 7em, 1.3fr),
    ("Unit", "Zone", "Heard", "Counted", "Last count", "Came up short"),
    rows(par.units),
  )
]
#if d.calls.len() > 0 [
  == MAYDAYs and other emergencies
  #listing((5.5em, 1fr, 8em, 1fr), ("Time", "Call", "Acknowledged", "Cleared"), rows(d.calls))
]

= Findings
#if d.findings.len() == 0 [No findings are recorded.]
#for finding in d.findings [
  == #fit(finding.title)
  #if finding.withdrawn != "" { notice(kind: "plain")[*Withdrawn.* #fit(finding.withdrawn)] }
  #fit(finding.text)

  #muted(finding.notes)
  #if finding.actions.len() > 0 {
    listing((2fr, 1fr, 6.5em, 1.3fr), ("Corrective action", "Owner", "Due", "State"), rows(finding.actions))
  }
]
#if d.attachments.len() > 0 [
  == Attachments
  #facts(d.attachments.map(((name, size, digest)) => (size, [#fit(name) \ #mono(digest)])))
]
#for (title, words) in d.conclusions [
  == #title
  #fit(words)
]

= Seal
The portal signed the last event of the trail below. To prove that the record is unchanged, export its evidence
bundle and run #mono[evacportal verify] on it, with a fingerprint that the agency itself has given you.
#facts((
  ("Key fingerprint", mono(d.seal.fingerprint)),
  ("Trail", mono(d.seal.chain)),
  ("Sealed", [#d.seal.at, through event #d.seal.seq]),
  ("That event's hash", mono(d.seal.hash)),
  ..d.versions.map(((label, digest)) => ("Procedure", [#fit(label) \ #mono(digest)])),
))

= Trail
#set text(size: 7.5pt)
#let ruled(day) = table(
  columns: (3.4em, 6em, 11em, 1fr),
  stroke: none,
  inset: (x: 3pt, y: 2.5pt),
  fill: (x, y) => if calc.even(y) and y > 0 { rgb("#f3f5f8") },
  table.header(table.cell(colspan: 4, strong(day.title)), ..("Event", "Time", "By", "What happened").map(muted)),
  ..day.rows.map(((seq, at, actor, what)) => (seq, at, fit(actor), fit(what))).flatten(),
)
// For a long trail: lines take half the time and memory of a table's cells.
#let lined(day) = {
  heading(level: 2, day.title)
  set par(hanging-indent: 9.5em, spacing: 0.75em, leading: 0.45em)
  for (seq, at, actor, what) in day.rows {
    par("\u{2007}" * (5 - seq.len()) + seq + "\u{2003}" + at + "\u{2003}" + fit(what + " [" + actor + "]"))
  }
}
#for day in d.days { if d.seal.seq > 1000 { lined(day) } else { ruled(day) } }
#if d.unprinted > 0 { notice[The last #d.unprinted events are not printed. The evidence bundle holds them all.] }
