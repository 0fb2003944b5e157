"""Bar charts that are also tables, so that they need no second text for a screen reader."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Bar:
    label: str
    value: str
    percent: int


@dataclass(frozen=True)
class Chart:
    title: str
    note: str
    warning: bool
    bars: list[Bar]  # None at all if there is nothing to show.


def chart(
    title: str,
    rows: Sequence[tuple[str, float | None]],
    spell: Callable[[float], str] = "{:,}".format,
    *,
    note: str = "",
    warning: bool = False,
) -> Chart:
    most = max((value or 0 for _, value in rows), default=0)
    bars = [
        Bar(label, "–" if value is None else spell(value), max(round(100 * value / most), 1) if value else 0)
        for label, value in rows
    ]
    return Chart(title, note, warning, bars if most else [])
