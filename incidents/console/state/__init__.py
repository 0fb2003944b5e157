"""An incident as the console shows it: plain JSON, the same for everyone who may see it.

It is in parts, so that a horn's answer does not cost a rereading of the roll call. Each part is read for
many incidents at once, in a fixed number of queries.
"""

from collections.abc import Callable, Collection
from typing import Any

from incidents import kinds
from incidents.console.state import board, health, orders, record, scene
from incidents.orders import on_scene

Reader = Callable[[Collection[int]], dict[int, Any]]

PARTS: dict[str, Reader] = {
    "scene": scene.read,
    "accountability": record.accountability,
    "orders": orders.read,
    "trail": record.trail,
    "health": health.read,
    "sharing": on_scene.warnings_for,
}
CARD = "card"
READERS: dict[str, Reader] = {**PARTS, CARD: board.read}

# By the noun of an event's kind. Any other may change everything.
_ROLL_CALL = frozenset({"accountability", "trail", CARD})
_CHANGES = {
    **dict.fromkeys(("step", "output"), frozenset({"orders", "trail"})),
    **dict.fromkeys(("par", "evacuation", "silence", "checklist", "rescue", "reentry"), _ROLL_CALL),
    **dict.fromkeys(("count", "alert", "work"), _ROLL_CALL),
    **dict.fromkeys(("mayday", "urgent", "pass_alarm"), _ROLL_CALL),
    "order": _ROLL_CALL | {"orders"},
}


def changed_by(kind: str) -> frozenset[str]:
    if kind in record.UNREMARKABLE:
        return frozenset({"orders"})
    if kind == kinds.ORDER_STARTED:
        return _CHANGES["step"]
    return _CHANGES.get(kind.partition(".")[0]) or frozenset(READERS)


def whole(incident_id: int) -> dict[str, Any]:
    return {name: read([incident_id])[incident_id] for name, read in PARTS.items()}
