"""Reading what has changed, once for all the consoles of this process. Nothing here touches the broker."""

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from evacportal.audit.models import Event
from incidents import readiness
from incidents.console import state
from incidents.console.state import board
from incidents.models import Guest, Incident

ROUND_SECONDS = 1.0
SCENE_ROUNDS = 20  # A scene costs the most to read, so each round rereads only some.
_ON_BOARD = ("health", state.CARD)
_HEAD = ("pk", "chain", "chain__head_seq", "department", "closed_at")
_ENCODER = DjangoJSONEncoder(separators=(",", ":"), check_circular=False)


def encode(value: Any) -> str:
    return _ENCODER.encode(value)


@dataclass(frozen=True)
class IncidentSnapshot:
    """One incident, with each part already as JSON. It is at least as new as event `seq`."""

    seq: int
    is_open: bool
    audience: frozenset[int]
    parts: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Snapshot:
    incidents: dict[int, IncidentSnapshot] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    _views: dict[tuple[int, ...], Any] = field(default_factory=dict, init=False, compare=False)

    def view_of(self, agencies: list[int]) -> tuple[dict[int, IncidentSnapshot], dict[int, str]]:
        """The incidents that these agencies may see, and the open ones' cards. Colleagues share the work."""
        key = tuple(agencies)
        if key not in self._views:
            visible = {pk: seen for pk, seen in self.incidents.items() if not seen.audience.isdisjoint(key)}
            carded = ((pk, seen) for pk, seen in visible.items() if seen.is_open and state.CARD in seen.parts)
            self._views[key] = visible, {pk: seen.parts[state.CARD] for pk, seen in carded}
        return self._views[key]


class ChangePoller:
    """Used from one thread. A snapshot never changes, so others may keep reading the last."""

    def __init__(self) -> None:
        self._snapshot = Snapshot()
        self._active: set[int] = set()
        self._rounds = 0
        self._next_round = 0.0

    def look(self, incidents: set[int], agencies: set[int]) -> Snapshot:
        """The named incidents in full, and a card for each one that is open to these agencies."""
        before = self._snapshot.incidents
        faults = self._snapshot.faults
        heads = {row[0]: row for row in _on_board(list(agencies)) + _named(list(incidents))}.values()
        stale = self._changed(
            {chain: pk for pk, chain, seq, *_ in heads if pk in before and before[pk].seq != seq}
        )
        guests = _guests([pk for pk, *_ in heads if pk not in before or "scene" in stale[pk]])
        if time.monotonic() >= self._next_round:
            self._begin_round(stale)
            faults = tuple(readiness.system_faults())
        seen = {}
        wanted = {}
        for pk, _, seq, department, closed_at in heads:
            wanted[pk] = {*(state.PARTS if pk in incidents else ()), *(_ON_BOARD if agencies else ())}
            known = before[pk].parts if pk in before else {}
            fresh = {name: part for name, part in known.items() if name in wanted[pk] - stale[pk]}
            audience = frozenset({department, *guests[pk]}) if pk in guests else before[pk].audience
            seen[pk] = IncidentSnapshot(seq, closed_at is None, audience, fresh)
        for name in state.READERS:
            self._read(name, [pk for pk in seen if name in wanted[pk] and name not in seen[pk].parts], seen)
        self._active &= set(seen)
        snapshot = Snapshot(seen, faults)
        if snapshot != self._snapshot:
            self._snapshot = snapshot
        return self._snapshot

    def _begin_round(self, stale: dict[int, set[str]]) -> None:
        """Some changes leave no event: a horn's health, another incident, an output's turn, a new SOP."""
        self._rounds = self._rounds + 1
        self._next_round = time.monotonic() + ROUND_SECONDS
        for pk in self._snapshot.incidents:
            stale[pk] |= {"health", "sharing"}
            if pk in self._active:
                stale[pk].add("orders")
            if (pk + self._rounds) % SCENE_ROUNDS == 0:
                stale[pk].add("scene")

    def _read(self, name: str, ids: list[int], seen: dict[int, IncidentSnapshot]) -> None:
        for pk, value in (state.READERS[name](ids) if ids else {}).items():
            seen[pk].parts[name] = part = encode(value)
            before = self._snapshot.incidents.get(pk)
            if name == "health" and before and before.parts.get(name) != part:
                seen[pk].parts.pop(state.CARD, None)  # It counts dead horns, and is read last.
            elif name == "orders":
                active = any(order["state"] in ("pending", "running") for order in value["shown"])
                (self._active.add if active else self._active.discard)(pk)

    def _changed(self, moved: dict[int, int]) -> dict[int, set[str]]:
        stale: dict[int, set[str]] = defaultdict(set)
        for chain, pk in moved.items():
            for kind in _kinds_since(chain, self._snapshot.incidents[pk].seq):
                stale[pk] |= state.changed_by(kind)
        return stale


def _kinds_since(chain: int, seq: int) -> list[Any]:
    return list(
        Event.objects.filter(chain=chain, seq__gt=seq).order_by().values_list("kind", flat=True).distinct()
    )


def _named(incidents: list[int]) -> list[Any]:
    return list(Incident.objects.filter(pk__in=incidents).values_list(*_HEAD))


def _on_board(agencies: list[int]) -> list[Any]:
    return list(board.open_to(agencies).values_list(*_HEAD))


def _guests(incidents: Iterable[int]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {pk: [] for pk in incidents}
    for incident, department in _admitted(list(found)):
        found[incident].append(department)
    return found


def _admitted(incidents: list[int]) -> list[Any]:
    return list(Guest.objects.filter(incident__in=incidents).values_list("incident", "department"))
