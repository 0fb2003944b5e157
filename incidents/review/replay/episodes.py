"""The evacuations, roll calls and emergencies in a trail. Pure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.review.replay.board import ANSWERS, emergency_name
from incidents.review.replay.record import Record
from sops.signals.spec import Level, Purpose


@dataclass
class EvacuationEpisode:
    """From its first order, however often that is repeated, to re-entry or Command's other orders."""

    title: str
    order: RecordedEvent
    id: int | None = None
    end: RecordedEvent | None = None


@dataclass(frozen=True)
class RollCall:
    title: str
    opened: RecordedEvent
    end: RecordedEvent | None  # The last word on it. None while it is open.
    answered: list[RecordedEvent]
    doubts: Sequence[str] = ()  # Why it is not complete, whatever the trail says of that.
    voided_crews: Collection[int] = ()

    @property
    def seconds(self) -> float | None:
        return self.end.since(self.opened) if self.end and self.end.kind == kinds.PAR_COMPLETED else None

    @property
    def answers(self) -> list[Mapping[str, Any]]:
        """Each unit's last answer, in calling order, with when it `heard` and was `counted_at`."""
        found = {
            one["crew"]: {**one, "heard_at": None, "counted_at": None}
            for one in self.opened.data["crews"]
            if one["crew"] not in self.voided_crews
        }
        for event in self.answered:
            answer = found.setdefault(event.data["crew"], {"heard_at": None, "counted_at": None})
            answer.update(event.data)
            if event.kind == kinds.PAR_HEARD or answer["state"] == "waiting":
                answer["heard_at"] = event.at if event.kind == kinds.PAR_HEARD else None
            if event.kind == kinds.PAR_COUNTED or answer["counted"] is None:
                answer["counted_at"] = event.at if event.kind == kinds.PAR_COUNTED else None
        return list(found.values())

    def is_open_at(self, at: datetime) -> bool:
        return self.opened.at <= at and (self.end is None or self.end.at > at)


@dataclass
class CallEpisode:
    """One MAYDAY from its declaration, or from its reopening, which must be acknowledged anew."""

    title: str
    raised: RecordedEvent
    acknowledged: RecordedEvent | None = None
    cleared: RecordedEvent | None = None

    @property
    def seconds(self) -> float | None:
        return self.acknowledged.since(self.raised) if self.acknowledged else None


def evacuations(record: Record) -> list[EvacuationEpisode]:
    found: list[EvacuationEpisode] = []
    endings = (kinds.REENTRY_AUTHORISED, kinds.EVACUATION_COUNTERMANDED)
    for event in record.of(kinds.ORDER_PLACED, kinds.EVACUATION_STARTED, *endings):
        standing = found[-1] if found and found[-1].end is None else None
        if standing and event.kind in endings:
            standing.end = event
        elif standing and event.kind == kinds.EVACUATION_STARTED:
            standing.id = event.data["evacuation"]
        elif not standing and event.data.get("purpose") == "evacuation":
            found.append(EvacuationEpisode(f"Evacuation {len(found) + 1}", event))
    return found


def roll_calls(record: Record) -> list[RollCall]:
    found = []
    openings = record.of(kinds.PAR_OPENED)
    answers = record.of(*ANSWERS)
    mistakes = {event.data["crew"] for event in record.of(kinds.CREW_VOIDED)}
    for number, opened in enumerate(openings, 1):
        par = opened.data["par"]
        is_last = number == len(openings)
        turns = record.of(
            kinds.PAR_COMPLETED, kinds.PAR_REOPENED, kinds.PAR_SUPERSEDED, kinds.PAR_ABANDONED, par=par
        )
        end = turns[-1] if turns and turns[-1].kind != kinds.PAR_REOPENED else None
        doubts = []
        if is_last or (end and end.kind == kinds.PAR_COMPLETED):
            doubts = record.assessment(through=None if is_last else end).unaccounted
        if doubts and end and end.kind == kinds.PAR_COMPLETED:
            end = None
        # An answer that was given in a voided PAR belongs to the one that it had replaced.
        until = float("inf") if is_last else openings[number].seq
        answered = [one for one in answers if opened.seq < one.seq < until]
        found.append(RollCall(f"PAR {number}", opened, end, answered, doubts, mistakes))
    return found


def calls(record: Record, kind: str = "mayday") -> list[CallEpisode]:
    call = kinds.CALLS[kind]
    found = []
    latest: dict[int, CallEpisode] = {}
    for event in record.of(call.declared, call.reopened, call.acknowledged, call.cleared):
        key = event.data["emergency"]
        if event.kind in (call.declared, call.reopened):
            latest[key] = CallEpisode(emergency_name(event), event)
            found.append(latest[key])
        elif key in latest and event.kind == call.acknowledged:
            latest[key].acknowledged = event
        elif key in latest:
            latest[key].cleared = event
    return found


def orders_of(record: Record, evacuation: EvacuationEpisode) -> list[RecordedEvent]:
    """The order that began it, and those that followed while it stood."""
    end = evacuation.end.seq if evacuation.end else float("inf")
    placed = record.of(kinds.ORDER_PLACED, purpose=Purpose.EVACUATION.value)
    return [evacuation.order, *(order for order in placed if evacuation.order.seq < order.seq < end)]


def rank_of(order: RecordedEvent) -> int:
    return Level(order.data.get("level", Level.EVACUATE)).rank
