"""A horn pattern written as "1 s on, 1 s off for 30 s", which stands for one blast in so many cycles."""

import re
from typing import Any

_AMOUNT = r"(\d{1,4}(?:\.\d{1,3})?) ?(s|secs?|seconds?|mins?|minutes?)?"
_PATTERN = re.compile(rf"{_AMOUNT} on,? (?:and )?{_AMOUNT} off,? for {_AMOUNT}\.?", re.IGNORECASE)


def is_meant(written: object) -> bool:
    return isinstance(written, str) and bool(re.search(r"\b(on|off)\b", written, re.IGNORECASE))


def read(written: str) -> dict[str, Any] | None:
    """The horn's `blasts`, `rest` and `cycles`, or None if it makes no sense."""
    found = _PATTERN.fullmatch(" ".join(written.split()))
    if not found:
        return None
    on, off, total = (_seconds(found[place], found[place + 1]) for place in (1, 3, 5))
    if not 0 < on <= total:
        return None
    return {"blasts": [on], "rest": off, "cycles": cycles_in(total, on, off)}


def cycles_in(total: float, on: float, off: float) -> int:
    """Only whole blasts: the last one ends within the total."""
    return int((total + off) / (on + off) + 1e-9)


def _seconds(amount: str, unit: str | None) -> float:
    return float(amount) * (60 if (unit or "s").lower().startswith("m") else 1)
