"""A timeline as a picture: SVG for pages and PDFs, and text for a terminal."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from sops.signals.describe import seconds as in_seconds
from sops.signals.timeline import Timeline

_LANE = 54
_HEADING = 20
_BAR = 28
_AXIS = 24
_PRINT_WIDTH = 640
_NARROWEST = 300  # Pixels; a label is drawn only where it fits on a phone.
# Attributes are the light theme, which a PDF uses. On a page, sops/chart.css overrides them.
_FILLS = {"tone": "#7a4a00", "speech": "#1c5aa0", "blast": "#141b26"}
_SOFT = "#4b586b"
_LINE = "#d3dae3"


@dataclass(frozen=True)
class _Bar:
    kind: str
    start: float
    seconds: float
    what: str


def _lanes(timeline: Timeline) -> dict[str, list[_Bar]]:
    radio = []
    for cue in timeline.radio:
        what = f"“{cue.text}”" if cue.kind == "speech" else f"Tone: {cue.tone}"
        if cue.kind == "tone" and cue.text.lower() not in ("", cue.tone):
            what = f"Tone: {cue.text} ({cue.tone})"
        radio.append(
            _Bar(
                cue.kind,
                cue.start,
                cue.seconds,
                f"{what} [primary channel only]" if cue.primary_only else what,
            )
        )
    horn = [_Bar("blast", blast.start, blast.seconds, "Horn blast") for blast in timeline.horn]
    return {name: bars for name, bars in (("Radio", radio), ("Horn", horn)) if bars}


def _ticks(span: float) -> range:
    step = next((step for step in (1, 2, 5, 10, 15, 30, 60, 120) if span / step <= 6), 300)
    return range(0, math.floor(span) + 1, step)


def svg(
    timeline: Timeline, *, title: str = "", seconds: float | None = None, standalone: bool = False
) -> SafeString:
    """`seconds` gives several charts one scale. `standalone` fixes the width, as a PDF needs.

    Positions are percentages, so on a page the bars stretch while the lettering keeps its size.
    """
    lanes = _lanes(timeline)
    span = max(seconds or 0, timeline.seconds, 1)
    bottom = _LANE * len(lanes)
    height = bottom + _AXIS
    size = f'width="{_PRINT_WIDTH}" viewBox="0 0 {_PRINT_WIDTH} {height}"' if standalone else 'width="100%"'
    parts = list(_axis(span, bottom)) if lanes else [_text("chart-lane", 0, 16, "Nothing is sounded.")]
    for row, (name, bars) in enumerate(lanes.items()):
        parts.append(_text("chart-lane", 0, row * _LANE + 14, name))
        for bar in bars:
            parts += _bar(bar, span, row * _LANE + _HEADING, _PRINT_WIDTH if standalone else _NARROWEST)
    if timeline.radio:
        parts += _legend()
    label = f"{title}: {_summary(timeline)}" if title else _summary(timeline).capitalize()
    return mark_safe(
        f'<svg xmlns="http://www.w3.org/2000/svg" class="signal-chart" {size} height="{height}" role="img"'
        f' font-size="12" aria-label="{_escaped(label)}">{"".join(parts)}</svg>'
    )


def _escaped(words: str) -> str:
    return escape("".join(c if c.isprintable() else " " for c in words))


def _summary(timeline: Timeline) -> str:
    spans = [
        f"{name.lower()} from {bars[0].start:.0f} to {bars[-1].start + bars[-1].seconds:.0f} seconds"
        for name, bars in _lanes(timeline).items()
    ]
    blasts = f", in {len(timeline.horn)} blasts" if len(timeline.horn) > 1 else ""
    return "; ".join(spans) + blasts or "nothing is sounded"


def _text(name: str, share: float, y: int, words: str, anchor: str = "start", fill: str = _SOFT) -> str:
    return f'<text class="{name}" x="{share:.2%}" y="{y}" text-anchor="{anchor}" fill="{fill}">{words}</text>'


def _legend() -> Iterator[str]:
    for x, kind, name in ((60, "tone", "tone"), (120, "speech", "message")):
        shape = f'x="{x}" y="5" width="14" height="10" rx="{5 if kind == "speech" else 0}"'
        yield f'<g><rect class="chart-{kind}" {shape} fill="{_FILLS[kind]}"/>'
        yield f'<text class="chart-tick" x="{x + 18}" y="14" fill="{_SOFT}">{name}</text></g>'


def _axis(span: float, bottom: int) -> Iterator[str]:
    for tick in _ticks(span):
        share = tick / span
        if tick:
            x = f"{share:.2%}"
            ends = f'x1="{x}" x2="{x}" y1="{_HEADING}" y2="{bottom}"'
            yield f'<line class="chart-grid" {ends} stroke="{_LINE}"/>'
        anchor = "start" if not tick else "end" if share > 0.94 else "middle"
        yield _text("chart-tick", share, bottom + 15, f"{tick} s", anchor)


def _bar(bar: _Bar, span: float, y: int, pixels: int) -> Iterator[str]:
    left = bar.start / span
    width = max(bar.seconds / span, 0.002)
    length = in_seconds(round(bar.seconds, 1))
    # Messages have round ends, so that colour is not all that tells them from tones.
    yield (
        f'<rect class="chart-{bar.kind}" x="{left:.2%}" y="{y}" width="{width:.2%}" height="{_BAR}"'
        f' rx="{9 if bar.kind == "speech" else 1}" fill="{_FILLS[bar.kind]}">'
        f"<title>{_escaped(bar.what)}, {length}</title></rect>"
    )
    labels = {"tone": [f"Tone {length}", "Tone"], "speech": ["Message"], "blast": [length]}[bar.kind]
    label = next((label for label in labels if len(label) * 7.5 + 2 <= width * pixels), "")
    if label:
        yield _text("chart-label", left + width / 2, y + 18, label, "middle", "#ffffff")


def text(timeline: Timeline, width: int = 100) -> str:
    """The same picture in characters, followed by every step with its times."""
    lanes = _lanes(timeline)
    if not lanes:
        return "Nothing is sounded."
    span = max(timeline.seconds, 1)
    columns = width - 14
    rows = [f"{name:<6}|{_strip(bars, columns / span):<{columns}}|" for name, bars in lanes.items()]
    axis = ""
    for tick in _ticks(span):
        axis = axis.ljust(7 + round(tick / span * columns)) + f"{tick} s"
    rows += [axis, "", "       ~ tone   = message   # horn", "", f"{'Start':>8} {'Length':>8}"]
    for bar in sorted((bar for bars in lanes.values() for bar in bars), key=lambda bar: bar.start):
        figures = f"{bar.start:6.1f} s {bar.seconds:6.1f} s  "
        rows += textwrap.wrap(bar.what, width, initial_indent=figures, subsequent_indent=" " * len(figures))
    return "\n".join([*rows, "", f"In all, {timeline.seconds:.1f} s."])


def _strip(bars: list[_Bar], scale: float) -> str:
    strip = ""
    for bar in bars:
        first = int(bar.start * scale)
        last = round((bar.start + bar.seconds) * scale)
        mark = {"tone": "~", "speech": "=", "blast": "#"}[bar.kind]
        strip = strip[:first].ljust(first) + mark * max(last - first, 1)
    return strip
