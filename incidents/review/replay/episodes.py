"""The evacuations, roll calls and emergencies in a trail. Pure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from incidents.review.replay.board import ANSWERS, emergency_name
from incidents.review.replay.record import Happening, Record


@dataclass
class Evacuation:
    """From its first order, however often that is repeated, to re-entry or Command's other orders."""

    title: str
    order: Happening
    id: int | None = None
    end: Happening | None = None


@dataclass(frozen=True)
class RollCall:
    title: str
    opened: Happening
    end: Happening | None  # The last word on it. None while it is open.
    answered: list[Happening]
    doubts: Sequence[str] = ()  # Why it is not complete, whatever the trail says of that.
    voided_crews: Collection[int] = ()

    @property
    def seconds(self) -> float | None:
        return self.end.since(self.opened) if self.end and self.end.kind == "par.completed" else None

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
            if event.kind == "par.heard" or answer["state"] == "waiting":
                answer["heard_at"] = event.at if event.kind == "par.heard" else None
            if event.kind == "par.counted" or answer["counted"] is None:
                answer["counted_at"] = event.at if event.kind == "par.counted" else None
        return list(found.values())

    def is_open_at(self, at: datetime) -> bool:
        return self.opened.at <= at and (self.end is None or self.end.at > at)


@dataclass
class Call:
    """One MAYDAY from its declaration, or from its reopening, which must be acknowledged anew."""

    title: str
    raised: Happening
    acknowledged: Happening | None = None
    cleared: Happening | None = None

    @property
    def seconds(self) -> float | None:
        return self.acknowledged.since(self.raised) if self.acknowledged else None


def evacuations(record: Record) -> list[Evacuation]:
    found: list[Evacuation] = []
    endings = ("reentry.authorised", "evacuation.countermanded")
    for event in record.of("order.placed", "evacuation.started", *endings):
        standing = found[-1] if found and found[-1].end is None else None
        if standing and event.kind in endings:
            standing.end = event
        elif standing and event.kind == "evacuation.started":
            standing.id = event.data["evacuation"]
        elif not standing and event.data.get("purpose") == "evacuation":
            found.append(Evacuation(f"Evacuation {len(found) + 1}", event))
    return found


def roll_calls(record: Record) -> list[RollCall]:
    found, openings, answers = [], record.of("par.opened"), record.of(*ANSWERS)
    mistakes = {event.data["crew"] for event in record.of("crew.voided")}
    for number, opened in enumerate(openings, 1):
        par, is_last = opened.data["par"], number == len(openings)
        turns = record.of("par.completed", "par.reopened", "par.superseded", "par.abandoned", par=par)
        end = turns[-1] if turns and turns[-1].kind != "par.reopened" else None
        doubts = []
        if is_last or (end and end.kind == "par.completed"):
            doubts = record.assessment(through=None if is_last else end).unaccounted
        if doubts and end and end.kind == "par.completed":
            end = None
        # An answer that was given in a voided PAR belongs to the one that it had replaced.
        until = float("inf") if is_last else openings[number].seq
        answered = [one for one in answers if opened.seq < one.seq < until]
        found.append(RollCall(f"PAR {number}", opened, end, answered, doubts, mistakes))
    return found


def calls(record: Record, kind: str = "mayday") -> list[Call]:
    found, latest = [], dict[int, Call]()
    for event in record.of(
        *(f"{kind}.{verb}" for verb in ("declared", "reopened", "acknowledged", "cleared"))
    ):
        verb, key = event.kind.partition(".")[2], event.data["emergency"]
        if verb in {"declared", "reopened"}:
            latest[key] = Call(emergency_name(event), event)
            found.append(latest[key])
        elif key in latest:
            setattr(latest[key], verb, event)
    return found
