"""An incident's trail and the SOP versions that bound it, as plain values. No database."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar, overload
from zoneinfo import ZoneInfo

from evacportal.audit.recorded import RecordedEvent
from evacportal.audit.trail import Kind
from evacportal.common.text import stamp
from incidents.accountability.assessing import KINDS, assess
from incidents.accountability.assessment import Assessment
from incidents.accountability.facts import voided_by
from incidents.kinds import INCIDENT_CLOSED
from sops.signals.spec import ProcedureSpec, Rules, Signal

Data = TypeVar("Data", bound=Mapping[str, Any])


@dataclass(frozen=True)
class Pinned:
    label: str
    content_hash: str
    spec: ProcedureSpec


@dataclass(frozen=True)
class Record:
    """`rules` holds those in force at the opening, and then each change, with the time it took effect."""

    events: Sequence[RecordedEvent]
    versions: Mapping[int, Pinned]
    rules: Sequence[tuple[datetime, Rules]]
    zone: ZoneInfo
    signals: Sequence[tuple[datetime, Sequence[Signal]]] = ()  # As `rules`.

    @overload
    def of(self, *kinds: Kind[Data], **data: Any) -> list[RecordedEvent[Data]]: ...

    @overload
    def of(self, *kinds: str, **data: Any) -> list[RecordedEvent[Any]]: ...

    def of(self, *kinds: str, **data: Any) -> list[RecordedEvent[Any]]:
        """The unvoided events of these kinds; with one keyword, only those whose data has that value."""
        if data:
            ((name, value),) = data.items()
            found = [event for kind in kinds for event in self._index(kind, name).get(value, ())]
        else:
            found = [event for kind in kinds for event in self._by_kind.get(kind, ())]
        return sorted(found, key=lambda event: event.seq)

    def rules_at(self, at: datetime) -> Rules:
        return next((rules for since, rules in reversed(self.rules) if since <= at), self.rules[0][1])

    def signals_at(self, at: datetime) -> Sequence[Signal]:
        earliest = self.signals[0][1] if self.signals else ()
        return next((signals for since, signals in reversed(self.signals) if since <= at), earliest)

    @property
    def closing(self) -> RecordedEvent | None:
        return next(iter(self._by_kind.get(INCIDENT_CLOSED, ())), None)

    @cached_property
    def end(self) -> datetime:
        """The closing, or for an open incident the latest moment that the trail speaks of."""
        return self.closing.at if self.closing else max(event.at for event in self.events)

    def clock(self, at: datetime) -> str:
        return f"{at.astimezone(self.zone):%H:%M:%S}"

    def stamp(self, at: datetime) -> str:
        return stamp(at, self.zone)

    @cached_property
    def _by_kind(self) -> dict[str, list[RecordedEvent]]:
        found = defaultdict(list)
        for event in self.events:
            if event.seq not in self.voided:
                found[event.kind].append(event)
        return found

    @cached_property
    def voided(self) -> dict[int, int]:
        return voided_by(self.events)

    def assessment(self, *, through: RecordedEvent | None = None, at: datetime | None = None) -> Assessment:
        """From the events recorded up to `through`, and from what had happened by `at`."""
        facts = self._facts if through is None else [one for one in self._facts if one.seq <= through.seq]
        return assess(facts, at)

    @cached_property
    def _facts(self) -> list[RecordedEvent]:
        return self.of(*KINDS)

    @cached_property
    def _indexes(self) -> dict[tuple[str, str], dict[Any, list[RecordedEvent]]]:
        return {}

    def _index(self, kind: str, name: str) -> dict[Any, list[RecordedEvent]]:
        if (kind, name) not in self._indexes:
            index = self._indexes[kind, name] = {}
            for event in self._by_kind.get(kind, ()):
                index.setdefault(event.data.get(name), []).append(event)
        return self._indexes[kind, name]


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{max(round(seconds, 2), 0):g} s"
    if seconds < 59.95:
        return f"{round(seconds, 1):g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"
