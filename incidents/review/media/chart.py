"""Planned against actual for each output of an order, as one SVG for the page and the PDF.

Its colours are attributes, for the PDF. On the page, classes replace them with the theme's.
"""

from collections.abc import Iterator

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.orders import scheduling
from incidents.review.replay.performances import Lane, OrderRecord
from incidents.review.replay.record import duration

WIDTH = 900
LEFT = 190
RIGHT = 20
TOP = 26
ROW = 36
INK = "#141b26"
SOFT = "#4b586b"
LINE = "#d3dae3"
WARN = "#7a4a00"
FONTS = "Liberation Sans, Arial, DejaVu Sans, Libertinus Serif"
# By status: its words, its colour, and its form, since colour is never the only cue.
MARKS = {
    "planned": ("Planned", "#76839a", "outline"),
    "confirmed": ("Device confirmed", "#14663a", "solid"),
    "sent": ("Sent, no receipt", "#1c5aa0", "solid"),
    "manual": ("Confirmed by hand", INK, "diamond"),
    "unknown": ("Unknown", WARN, "dashed"),
    "failed": ("Failed or missed", WARN, "cross"),
    "stopped": ("Stopped", INK, "end"),
}


def svg(order: OrderRecord) -> SafeString:
    lanes = [*order.radios, *order.horns]
    steps = [step for lane in lanes for step in lane.steps]
    ends = [_start(order, step) + step.data["seconds"] for step in steps if step.kind != kinds.STEP_MANUAL]
    span = max([order.timeline.seconds, *ends, 1]) * 1.02
    scale = (WIDTH - LEFT - RIGHT) / span
    bottom = TOP + ROW * len(lanes)
    parts = list(_axis(span, scale, bottom))
    for place, lane in enumerate(lanes):
        parts += _lane(order, lane, TOP + ROW * place, scale, span)
    parts += _legend({"planned", *(_status(step) for step in steps)}, bottom + 12)
    label = escape(f"{order.title}, planned against actual. The conformance table says the same in words.")
    return mark_safe(
        f'<svg xmlns="http://www.w3.org/2000/svg" class="lanes" viewBox="0 0 {WIDTH} {bottom + 32}" '
        f'role="img" aria-label="{label}" font-size="13" font-family="{FONTS}">{"".join(parts)}</svg>'
    )


def _axis(span: float, scale: float, bottom: int) -> Iterator[str]:
    tick = next((step for step in (1, 2, 5, 10, 15, 30, 60, 120, 300) if span / step <= 10), int(span) // 8)
    for second in range(0, int(span) + 1, tick):
        x = LEFT + second * scale
        yield f'<path class="rule" d="M{x:.1f} {TOP - 6}V{bottom}" stroke="{LINE}"/>'
        yield _text(x, TOP - 11, f"{second} s", "soft", ' text-anchor="middle"')


def _lane(order: OrderRecord, lane: Lane, y: int, scale: float, span: float) -> Iterator[str]:
    name = lane.name if len(lane.name) <= 24 else f"{lane.name[:23]}…"
    yield _text(0, y + 14, name, "ink", ' font-weight="bold"')
    kind = "horn" if lane.is_horn else "primary channel" if lane.data["primary"] else "channel"
    kind += ", simulated" if lane.is_simulated else "" if lane.data["device"] else ", no device"
    yield _text(0, y + 28, kind, "soft", ' font-size="11"')
    for slot in scheduling.slots(order.timeline, lane.data["kind"], lane.data["primary"]):
        yield _mark("planned", LEFT + slot.start * scale, y + 4, slot.seconds * scale, 8)
    for step, seconds in _as_sounded(lane):
        status = _status(step)
        x = LEFT + min(_start(order, step), span) * scale
        if status in {"stopped", "failed"} and seconds:
            if not lane.is_horn:
                yield _mark("sent", x, y + 15, seconds * scale, 13)
            x += seconds * scale
        tip = escape(f"Event {step.seq}, {duration(_start(order, step))} after the order: {step.kind[5:]}")
        yield f"<g><title>{tip}</title>{_mark(status, x, y + 15, seconds * scale, 13)}</g>"


def _as_sounded(lane: Lane) -> Iterator[tuple[RecordedEvent, float]]:
    """A blast is recorded at the length that was asked for, so a later Stop shortens it."""
    stops = [
        step.data["offset"] + step.data["seconds"] for step in lane.steps if step.kind == kinds.STEP_STOPPED
    ]
    for step in lane.steps:
        yield step, max(min([step.data["seconds"], *(stop - step.data["offset"] for stop in stops)]), 0)


def _legend(statuses: set[str], y: int) -> Iterator[str]:
    x = 8.0
    for status, (words, _, form) in MARKS.items():
        if status in statuses:
            wide = form in {"outline", "solid", "dashed"}
            yield _mark(status, x, y, 18, 11)
            yield _text(x + (24 if wide else 12), y + 10, words, "soft")
            x += len(words) * 6.6 + (44 if wide else 34)


def _start(order: OrderRecord, step: RecordedEvent) -> float:
    return order.latency + max(step.data["offset"], 0)


def _status(step: RecordedEvent) -> str:
    return step.data["status"].replace("missed", "failed")


def _mark(status: str, x: float, y: float, width: float, height: float) -> str:
    _, colour, form = MARKS[status]
    half = height / 2
    path = {
        "diamond": f"m0 0l{half} {half}l-{half} {half}l-{half} -{half}z",
        "cross": f"m-{half} 0l{height} {height}m0 -{height}l-{height} {height}",
        "end": f"m0 -2v{height + 4}",
    }.get(form, f"h{max(width, 6 if form == 'dashed' else 1.5):.1f}v{height}H{x:.1f}z")
    paint = {
        "solid": f'fill="{colour}"',
        "diamond": f'fill="{colour}"',
        "outline": f'fill="none" stroke="{colour}"',
        "dashed": f'fill="none" stroke="{colour}" stroke-width="1.5" stroke-dasharray="3 2"',
    }.get(form, f'fill="none" stroke="{colour}" stroke-width="2.5"')
    return f'<path class="{status}" d="M{x:.1f} {y}{path}" {paint}/>'


def _text(x: float, y: float, words: str, tone: str, more: str = "") -> str:
    words = escape("".join(character for character in words if character.isprintable()))
    colour = INK if tone == "ink" else SOFT
    return f'<text class="{tone}" x="{x:.1f}" y="{y}" fill="{colour}"{more}>{words}</text>'
