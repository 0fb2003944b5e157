"""The board as it stood, replayed from the trail. Pure."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from incidents.review.record import Happening

EMERGENCIES = {"mayday": "MAYDAY", "urgent": "URGENT", "pass_alarm": "PASS alarm"}
ANSWERS = ("par.heard", "par.counted", "par.revised", "par.joined")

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

    @property
    def units(self) -> list[Fields]:
        """Those on scene with their latest answers, the outstanding first."""
        units = [{**crew, "answer": self.answers.get(key)} for key, crew in self.crews.items()]
        return sorted(units, key=lambda unit: not unit["answer"] or unit["answer"]["state"] == "accounted")

    @property
    def open_emergencies(self) -> list[Fields]:
        return [call for call in self.emergencies.values() if not call["cleared_at"]]


def replay(events: Iterable[Happening], at: datetime | None = None) -> Board:
    """With `at`, from what had happened by then: a late entry counts from when it happened."""
    board = Board()
    for event in events:
        noun, _, verb = event.kind.partition(".")
        if (at is None or event.at <= at) and noun in _FOLLOWERS:
            _FOLLOWERS[noun](board, verb, event)
    return board


def emergency_name(event: Happening) -> str:
    return f"{EMERGENCIES[event.data['kind']]} {event.data['number']}"


def _incident(board: Board, verb: str, event: Happening) -> None:
    facts = event.data.get("after", event.data)
    board.address = facts.get("address", board.address)
    board.commander = facts.get("commander", board.commander)
    board.closed |= verb == "closed"


def _command(board: Board, verb: str, event: Happening) -> None:
    board.commander = event.data["after"]


def _crew(board: Board, verb: str, event: Happening) -> None:
    board.crews[event.data["crew"]] = dict(event.data)
    if verb == "released":
        del board.crews[event.data["crew"]]


def _channel(board: Board, verb: str, event: Happening) -> None:
    if verb == "promoted":
        for channel in board.channels.values():
            channel["primary"] = False
    board.channels[event.data["id"]] = dict(event.data)
    if verb == "removed":
        del board.channels[event.data["id"]]


def _order(board: Board, verb: str, event: Happening) -> None:
    if verb == "placed":
        board.sounding[event.data["order"]] = event.data["name"]
    elif verb in {"finished", "missed"}:
        board.sounding.pop(event.data["order"], None)


def _evacuation(board: Board, verb: str, event: Happening) -> None:
    if verb != "confirmed":
        board.evacuated_at = event.at if verb == "started" else None


def _silence(board: Board, verb: str, event: Happening) -> None:
    board.silent_since = event.at if verb == "started" else None


def _par(board: Board, verb: str, event: Happening) -> None:
    if verb == "opened":
        board.par = {"id": event.data["par"], "state": "open", "opened_at": event.at}
        board.answers = {answer["crew"]: dict(answer) for answer in event.data["crews"]}
    elif board.par and board.par["id"] == event.data.get("par"):
        if event.kind in ANSWERS:
            board.answers[event.data["crew"]] = dict(event.data)
        elif verb in {"reopened", "completed", "superseded", "abandoned"}:
            board.par["state"] = "open" if verb == "reopened" else verb
            board.par["completed_at"] = event.at if verb == "completed" else None


def _emergency(board: Board, verb: str, event: Happening) -> None:
    if verb == "declared":
        board.emergencies[event.data["emergency"]] = {"title": emergency_name(event), "declared_at": event.at}
    if (call := board.emergencies.get(event.data["emergency"])) is None:
        return
    if "report" in event.data:  # A measure's data names the team, and not the caller.
        call.update(event.data)
    if verb in {"declared", "reopened"}:
        call.update(acknowledged_at=None, cleared_at=None)
    elif verb in {"acknowledged", "cleared"}:
        call[f"{verb}_at"] = event.at


def _rescue(board: Board, verb: str, event: Happening) -> None:
    board.inside[event.data["measure"]] = dict(event.data)
    if verb == "exited":
        del board.inside[event.data["measure"]]


_FOLLOWERS = {
    "incident": _incident,
    "command": _command,
    "crew": _crew,
    "channel": _channel,
    "order": _order,
    "evacuation": _evacuation,
    "reentry": _evacuation,
    "silence": _silence,
    "par": _par,
    "rescue": _rescue,
    **dict.fromkeys(EMERGENCIES, _emergency),
}
