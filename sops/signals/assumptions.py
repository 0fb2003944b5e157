"""A value stays marked as assumed until an approver confirms it, or an author changes the value itself."""

import re
from dataclasses import replace
from typing import Any

from sops.signals import describe
from sops.signals.spec import ProcedureSpec, Rules, Signal

MISSING = object()


def value_at(signal: Signal | Rules, path: str) -> Any:
    value: Any = signal
    for part in path.split("."):
        if isinstance(value, tuple):
            value = value[int(part)] if part.isdecimal() and int(part) < len(value) else MISSING
        else:
            value = getattr(value, part, MISSING)
    return value


def marks(signal: Signal) -> dict[str, str]:
    """Each marked path in plain words. A mark may cover several values, or part of one."""
    found = {}
    for path in signal.assumed:
        lines = describe.assumed(replace(signal, assumed=(path,)))
        found[path] = "; ".join(f"{line.label}: {line.text}" for line in lines) or path
    return found


def unconfirmed(spec: ProcedureSpec) -> dict[str, str]:
    """Every mark of the procedure in plain words, by "signal-key:path"."""
    return {
        f"{signal.key}:{path}": f"{signal.name}, {text}"
        for signal in spec.signals
        for path, text in marks(signal).items()
    }


def kept(before: ProcedureSpec, after: ProcedureSpec) -> ProcedureSpec:
    """`after`, with any mark put back that an edit dropped from an unchanged value."""
    earlier = {signal.key: signal for signal in before.signals}
    return replace(after, signals=tuple(_kept(earlier.get(new.key), new) for new in after.signals))


def _kept(old: Signal | None, new: Signal) -> Signal:
    if old is None:
        return new
    marked = [_claim(new, path) for path in new.assumed]
    dropped = [
        path
        for path in old.assumed
        if value_at(old, path) == value_at(new, path) and _claim(old, path) not in marked
    ]
    return replace(new, assumed=(*new.assumed, *dropped))


def _claim(signal: Signal, path: str) -> tuple[str, Any]:
    """Without its step's number, so that a mark which moved with its step still counts."""
    return re.sub(r"\d+", "", path), value_at(signal, path)
