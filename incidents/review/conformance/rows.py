"""One requirement, and what the trail says of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.review.replay.record import Record
from sops.signals import describe
from sops.signals.spec import Item, Signal

# SOPs say "at once" and give no figure. This is how long a person's duty may take to begin.
PROMPT_SECONDS = 60

# The keys are stored and exported.
RULES = {
    "version": "SOP version",
    "authority": "Who ordered",
    "whole_signal": "Whole signal",
    "tone": "Tone and length",
    "wording": "Wording",
    "plays": "Plays and pauses",
    "channel": "Channel",
    "horn": "Horn pattern",
    "horn_silence": "Silence before a repeat",
    "command_confirms": "Command's confirmation",
    "evacuation_checklist": "Evacuation checklist",
    "reentry": "Re-entry",
    "radio_silence": "Radio silence",
    "par_started": "PAR started",
    "par_order": "PAR calling order",
    "par_completed": "PAR completed",
    "par_in_cad": "PAR noted in CAD",
    "par_interval": "PAR at the interval",
    "mayday_for_missing": "MAYDAY for the missing",
    "mayday_acknowledged": "MAYDAY acknowledged",
    "mayday_report": "MAYDAY report",
    "risk_assessment": "Risk assessment",
    "backup_team": "Backup team",
    "mayday_checklist": "MAYDAY checklist",
    "mayday_cleared": "MAYDAY cleared",
    "clearing_broadcast": "Clearing broadcast",
    "pass_alarm": "PASS alarm",
    "urgent_acknowledged": "Urgent call acknowledged",
    "level": "Level of evacuation",
    "hazard_receipt": "Hazard alert acknowledged",
    "resume": "Resuming work",
    "held_back": "Signal held back",
    "due_signal": "Signal given when due",
    "elapsed_time": "Elapsed-time notices",
    "release": "Accounted for at release",
    "closing": "Accounted for at closing",
}
BASES = {
    "confirmed": "device confirmed",
    "sent": "sent, no receipt",
    "manual": "manual",
    "simulated": "simulated device",
    "assumed": "assumed value",
    "late": "late entry",
}


class Verdict(StrEnum):
    MET = "met"
    DEVIATED = "deviated"
    NO_EVIDENCE = "no_evidence"

    @property
    def label(self) -> str:
        return describe.capital(self.replace("_", " "))

    @property
    def hue(self) -> str:
        return {Verdict.MET: "good", Verdict.DEVIATED: "warning"}.get(self, "plain")


# A row's verdict, its words and its events.
Judgement = tuple[Verdict, str, list[RecordedEvent]]


@dataclass(frozen=True)
class Row:
    rule: str
    section: str
    required: str
    verdict: Verdict
    actual: str
    cited: Sequence[RecordedEvent]
    subject: str = ""  # The unit, the channel or the step, where a rule has several rows.
    assumed: bool = False  # The SOP's document does not give a value that this row relies on.
    simulated: bool = False

    @property
    def title(self) -> str:
        return f"{RULES[self.rule]}: {self.subject}" if self.subject else RULES[self.rule]

    @property
    def events(self) -> list[int]:
        return sorted({event.seq for event in self.cited})

    @property
    def basis(self) -> list[str]:
        found = {event.kind.removeprefix("step.") for event in self.cited}
        found |= {mark for mark in ("assumed", "simulated") if getattr(self, mark)}
        found |= {"late"} if any(event.is_late for event in self.cited) else set()
        return [basis for basis in BASES if basis in found]

    @property
    def basis_labels(self) -> list[str]:
        return [BASES[basis] for basis in self.basis]

    def as_data(self) -> dict[str, Any]:
        names = ("rule", "section", "subject", "title", "required", "actual", "verdict", "basis", "events")
        return {name: getattr(self, name) for name in names}


def met_if(condition: object) -> Verdict:
    return Verdict.MET if condition else Verdict.DEVIATED


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return next((one for one in (Verdict.DEVIATED, Verdict.NO_EVIDENCE) if one in found), Verdict.MET)


def is_assumed(signal: Signal, *paths: str) -> bool:
    """Whether any of these values, a part of one, or the whole that holds one, is marked as assumed."""
    return any(
        f"{path}.".startswith(f"{marked}.") or marked.startswith(f"{path}.")
        for path in paths
        for marked in signal.assumed
    )


def checklist(
    record: Record, rule: str, section: str, items: Sequence[Item], cause: RecordedEvent, **owner: int | None
) -> Iterable[Row]:
    last = {
        event.data["key"]: event
        for event in record.of(kinds.CHECKLIST_TICKED, kinds.CHECKLIST_UNTICKED, **owner)
    }
    for number, item in enumerate(items, 1):
        event = last.get(item.key)
        if event is None:
            verdict = Verdict.NO_EVIDENCE
            actual = "Not ticked."
        elif event.kind == kinds.CHECKLIST_TICKED:
            verdict = Verdict.MET
            actual = f"Ticked by {event.actor} at {record.clock(event.at)}."
        else:
            verdict = Verdict.DEVIATED
            actual = f"Marked as not done by {event.actor}."
        required = f"{item.label.rstrip('.')}."
        yield Row(rule, section, required, verdict, actual, [event or cause], f"step {number}")
