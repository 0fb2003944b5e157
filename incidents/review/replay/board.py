"""The board as it stood, replayed from the trail. Pure."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.accountability.assessing import KINDS, assess
from incidents.accountability.assessment import Assessment
from incidents.accountability.facts import CALLS, voided_by

EMERGENCIES = CALLS
ANSWERS = (kinds.PAR_HEARD, kinds.PAR_COUNTED, kinds.PAR_REVISED, kinds.PAR_JOINED)

Fields = dict[str, Any]


@dataclass
class Board:
    address: str = ""
    commander: str = ""
    closed: bool = False
    crews: dict[int, Fields] = field(default_factory=dict)
    channels: dict[int, Fields] = field(default_factory=dict)
    sounding: dict[int, str] = field(default_factory=dict)
    evacuated_at: datetime | None = None
    silent_since: datetime | None = None
    par: Fields | None = None
    answers: dict[int, Fields] = field(default_factory=dict)
    emergencies: dict[int, Fields] = field(default_factory=dict)
    inside: dict[int, Fields] = field(default_factory=dict)  # Rescue teams.
    unaccounted: list[str] = field(default_factory=list)

    @property
    def units(self) -> list[Fields]:
        """Those on scene with their latest answers, the outstanding first."""
        units = [{**crew, "answer": self.answers.get(key)} for key, crew in self.crews.items()]
        return sorted(units, key=lambda unit: not unit["answer"] or unit["answer"]["state"] == "accounted")

    @property
    def open_emergencies(self) -> list[Fields]:
        return [call for call in self.emergencies.values() if not call["cleared_at"]]


def replay(events: Iterable[RecordedEvent], at: datetime | None = None) -> Board:
    """With `at`, from what had happened by then: a late entry counts from when it happened."""
    board = Board()
    told = [event for event in events if event.kind.partition(".")[0] in _READ]
    voided = voided_by(told)
    for event in told:
        noun, _, verb = event.kind.partition(".")
        stands = verb != "voided" and (noun == "order" or event.seq not in voided)
        if stands and (at is None or event.at <= at) and noun in _FOLLOWERS:
            _FOLLOWERS[noun](board, verb, event)
    _take_from(assess(told, at), board)
    return board


def _take_from(now: Assessment, board: Board) -> None:
    board.evacuated_at = now.evacuated_at
    board.unaccounted = now.unaccounted
    board.silent_since = now.silence.at if now.silence else None
    if now.par:
        state, completed_at = (now.par_state, None) if now.in_doubt else ("completed", now.par.completed_at)
        board.par = {
            "id": now.par.id,
            "state": state,
            "opened_at": now.par.opened_at,
            "completed_at": completed_at,
        }
    for crew in now.crews.values():
        if crew.released and not crew.in_doubt:
            board.crews.pop(crew.id, None)
            continue
        board.crews.setdefault(crew.id, {"name": crew.name, "zone": crew.zone})["size"] = crew.size
        if crew.called:
            board.answers[crew.id] = {
                "state": crew.state,
                "safe": now.is_safe(crew),
                "expected": crew.expected,
                "counted": crew.count.people if crew.count else None,
                "missing": crew.missing_names,
                "reason": crew.reason,
            }


def emergency_name(event: RecordedEvent) -> str:
    return f"{event.data.get('word') or EMERGENCIES[event.data['kind']]} {event.data['number']}"


def _incident(board: Board, verb: str, event: RecordedEvent) -> None:
    facts = event.data.get("after", event.data)
    board.address = facts.get("address", board.address)
    board.commander = facts.get("commander", board.commander)
    board.closed |= verb == "closed"


def _command(board: Board, verb: str, event: RecordedEvent) -> None:
    board.commander = event.data["after"]


def _crew(board: Board, verb: str, event: RecordedEvent) -> None:
    board.crews[event.data["crew"]] = dict(event.data)


def _channel(board: Board, verb: str, event: RecordedEvent) -> None:
    if verb == "promoted":
        for channel in board.channels.values():
            channel["primary"] = False
    board.channels[event.data["id"]] = dict(event.data)
    if verb == "removed":
        del board.channels[event.data["id"]]


def _order(board: Board, verb: str, event: RecordedEvent) -> None:
    if verb == "placed" and not event.data.get("given"):
        board.sounding[event.data["order"]] = event.data["name"]
    elif verb in {"finished", "missed"}:
        board.sounding.pop(event.data["order"], None)


def _emergency(board: Board, verb: str, event: RecordedEvent) -> None:
    if verb == "declared":
        board.emergencies[event.data["emergency"]] = {"title": emergency_name(event), "declared_at": event.at}
    call = board.emergencies.get(event.data["emergency"])
    if call is None:
        return
    if "report" in event.data:  # A measure's data names the team, and not the caller.
        call.update(event.data)
    if verb in {"declared", "reopened"}:
        call.update(acknowledged_at=None, cleared_at=None)
    elif verb in {"acknowledged", "cleared"}:
        call[f"{verb}_at"] = event.at


def _rescue(board: Board, verb: str, event: RecordedEvent) -> None:
    board.inside[event.data["measure"]] = dict(event.data)
    if verb == "exited":
        del board.inside[event.data["measure"]]


_FOLLOWERS = {
    "incident": _incident,
    "command": _command,
    "crew": _crew,
    "channel": _channel,
    "order": _order,
    "rescue": _rescue,
    **dict.fromkeys(EMERGENCIES, _emergency),
}
_READ = {*_FOLLOWERS, *(kind.partition(".")[0] for kind in KINDS)}
