// The house style of every PDF. Its colours are the light ones of tokens.css.
#let ink = rgb("#141b26")
#let soft = rgb("#4b586b")
#let rule = rgb("#d3dae3")
#let sunken = rgb("#e9edf2")
#let accent = rgb("#1c5aa0")
#let hues = (
  plain: (soft, sunken),
  info: (accent, rgb("#e3eefb")),
  good: (rgb("#14663a"), rgb("#e0f4e8")),
  warning: (rgb("#7a4a00"), rgb("#fdf0d2")),
  life: (rgb("#b3161b"), rgb("#fde6e5")),
)

#let muted(body) = text(fill: soft, size: 0.88em, body)
#let mono(body) = text(font: "DejaVu Sans Mono", size: 0.8em, body)

#let badge(body, kind: "plain") = {
  let (hue, wash) = hues.at(kind)
  box(fill: wash, radius: 3pt, inset: (x: 4pt), outset: (y: 2.5pt), text(fill: hue, weight: "bold", size: 0.88em, body))
}

#let notice(body, kind: "info") = {
  let (hue, wash) = hues.at(kind)
  block(width: 100%, fill: wash, stroke: (left: 3pt + hue), inset: 8pt, body)
}

// A ruled table whose head repeats on each page. `rows` is an array of arrays.
#let listing(columns, head, rows) = table(
  columns: columns,
  table.header(..head.map(cell => muted(strong(cell)))),
  ..rows.flatten(),
)

// Labels and values. `pairs` is an array of (label, value).
#let facts(pairs) = table(columns: (9em, 1fr), ..pairs.map(((label, value)) => (muted(label), value)).flatten())

// Use as `#show: house.with(title: ..., agency: ...)`. `stamp` marks every page, as "Draft" or "Interim".
#let house(title: "", agency: "", footer: "", stamp: none, size: 10pt, margin: 0.85in, body) = {
  set document(title: title)
  // The last of these is built into typst, so it is there on a machine with no fonts.
  set text(font: ("Liberation Sans", "Arial", "Helvetica", "DejaVu Sans", "Libertinus Serif"), size: size, fill: ink, lang: "en")
  set page(
    paper: "us-letter",
    margin: margin,
    header: grid(columns: (1fr, auto), muted(agency), if stamp != none { badge(stamp, kind: "warning") }),
    footer: context grid(
      columns: (1fr, auto),
      gutter: 1em,
      muted(footer),
      muted[Page #counter(page).display() of #counter(page).final().first()],
    ),
  )
  set table(stroke: (x, y) => (bottom: 0.5pt + rule), inset: (x: 4pt, y: 5pt))
  show heading: set block(above: 1.4em, below: 0.7em)
  show heading.where(level: 1): set text(size: 1.2em)
  show heading.where(level: 2): set text(fill: accent)
  show link: set text(fill: accent)
  body
}
