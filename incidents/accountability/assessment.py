"""Who is in doubt on an incident, why, and what is therefore in order. Pure.

`incidents.accountability.assessing.assess` makes one from the trail. Everything that says or decides
whether people are safe reads it. docs/accountability.md gives the rules.
"""

from dataclasses import dataclass, field
from datetime import datetime

from evacportal.common.text import counted
from sops.signals.spec import Follows, Purpose, SilenceEnd

NO_UNIT_LISTED = "no unit is listed, so nobody has been counted"
EVACUATION_STANDS = "the evacuation stands"


@dataclass(frozen=True)
class Count:
    seq: int
    at: datetime
    by: str
    people: int
    short: bool


@dataclass(frozen=True)
class Answered:
    """A count, or word of someone who was missing. `words` completes "the entry that"."""

    seq: int
    words: str
    at: datetime


@dataclass(frozen=True)
class Doubt:
    """Only a count from `at` or later ends it. `since` completes "has not been counted", and may be empty."""

    since: str
    at: datetime


@dataclass
class CrewStatus:
    id: int
    unit: int | None
    name: str
    size: int | None
    zone: str
    left_at: datetime | None = None  # When it was released, if it took anyone away.
    released: bool = False
    called: bool = False  # It is in the present PAR.
    ever_called: bool = False
    doubt: Doubt | None = None
    holds: list[str] = field(default_factory=list)  # An open call or a rescue: no count ends these.
    count: Count | None = None  # The one that still speaks for it.
    last_count: Count | None = None
    last_entry: Answered | None = None
    heard_at: datetime | None = None
    missing: list[str] = field(default_factory=list)  # One for each person. An unknown name is empty.
    missing_since: datetime | None = None
    owed: int = 0  # While anyone is missing, the head count that they went missing from.
    worsened_seq: int = 0  # The last event that brought bad news of it.

    @property
    def expected(self) -> int | None:
        return max(self.size or 0, self.owed) if self.owed else self.size

    @property
    def in_doubt(self) -> bool:
        return bool(self.doubt or self.holds or self.missing)

    @property
    def missing_names(self) -> str:
        return ", ".join(filter(None, self.missing))

    @property
    def state(self) -> str:
        """One of `Answer.State`, or "not_called"."""
        if self.missing:
            return "short"
        if self.holds:
            return "held"
        if self.doubt is None:
            return "accounted" if self.count else "not_called"
        if self.count:
            return "over"
        return "heard" if self.heard_at else "waiting"

    @property
    def lack(self) -> str:
        """What a count has yet to put right, as the rest of a sentence that begins with its name."""
        if self.missing:
            of = f"counted {self.count.people} of {self.expected}, and " if self.count and self.owed else ""
            names = f" ({self.missing_names})" if self.missing_names else ""
            return f"{of}has {counted(len(self.missing), 'person', 'people')} missing{names}"
        if self.doubt is None:
            return ""
        if self.count:
            return f"counted {self.count.people} of {self.expected}"
        return f"has not been counted {self.doubt.since}".strip()

    @property
    def reason(self) -> str:
        """Why it is in doubt. While a call or a rescue holds it, the count that must follow goes unsaid."""
        lack = self.lack if self.missing or not self.holds else ""
        return "; ".join([*([f"it {lack}"] if lack else []), *self.holds])


@dataclass
class Call:
    """A MAYDAY, an URGENT call or a PASS alarm that is not cleared."""

    kind: str
    title: str
    at: datetime
    crews: set[int]  # The one that it names, and any that has taken people from that one since.
    acknowledged: bool = False

    @property
    def is_for_a_life(self) -> bool:
        return self.kind != Purpose.URGENT


@dataclass
class Rescue:
    """A team that is inside."""

    name: str
    at: datetime
    crews: set[int]


@dataclass
class Roll:
    """The present PAR. `scope` is empty for a PAR of everyone."""

    id: int
    scope: str
    opened_at: datetime
    recorded_complete: bool = False  # What the trail last said, which the assessment may contradict.
    completed_at: datetime | None = None  # When it last did.


@dataclass(frozen=True)
class Quiet:
    """The radio silence that stands."""

    until: str
    at: datetime


@dataclass(frozen=True)
class Stoppage:
    """The order to cease work that stands."""

    name: str
    at: datetime


@dataclass
class Alert:
    """A hazard alert that stands. Every unit on the incident owes it an acknowledgement."""

    order: int
    name: str
    hazard: str
    at: datetime
    received: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Occasion:
    """Something that an SOP may have a signal for. `cause` is that signal's `follows`, or its purpose."""

    cause: str
    at: datetime
    why: str
    crew: int | None = None
    details: dict[str, str] = field(default_factory=dict)


@dataclass
class Assessment:
    seq: int = 0  # The last event that it has read.
    worsened_seq: int = 0  # The last that brought bad news.
    closed: bool = False
    crews: dict[int, CrewStatus] = field(default_factory=dict)
    calls: dict[int, Call] = field(default_factory=dict)
    rescues: dict[int, Rescue] = field(default_factory=dict)
    evacuated_at: datetime | None = None
    par: Roll | None = None
    silence: Quiet | None = None
    no_unit_listed: bool = False
    settled_at: datetime | None = None  # The latest moment at which a doubt ended.
    all_counted_at: datetime | None = None  # When a PAR of everyone was last completed.
    ceased: Stoppage | None = None
    ended_by: dict[int, Stoppage] = field(default_factory=dict)  # By the order to resume that ended each.
    alerts: dict[int, Alert] = field(default_factory=dict)
    occasions: dict[tuple[str, int | None], Occasion] = field(default_factory=dict)  # The latest of each.

    @property
    def in_doubt(self) -> bool:
        return (
            self.no_unit_listed
            or bool(self.rescues)
            or any(call.is_for_a_life for call in self.calls.values())
            or any(crew.in_doubt for crew in self.crews.values())
        )

    @property
    def unaccounted(self) -> list[str]:
        """Every reason to think that someone may still be in danger, the gravest first.

        While there is one, re-entry, an all-clear, a resume signal and closing each need an override.
        """
        missing = [crew for crew in self.crews.values() if crew.missing]
        uncounted = [crew for crew in self.crews.values() if crew.doubt and not (crew.missing or crew.holds)]
        return [
            *(f"{crew.name} {crew.lack}" for crew in missing),
            *(self._open(call) for call in self.calls.values() if call.is_for_a_life),
            *(f"{rescue.name} is inside on a rescue" for rescue in self.rescues.values()),
            *(f"{crew.name} {crew.lack}" for crew in uncounted),
            *([NO_UNIT_LISTED] if self.no_unit_listed else []),
        ]

    def _open(self, call: Call) -> str:
        names = " or ".join(self.crews[crew].name for crew in sorted(call.crews))
        return f"{call.title} for {names} is not cleared" if names else f"{call.title} is not cleared"

    @property
    def calls_for_anyone(self) -> list[Call]:
        """Those that name no crew, and so may be for a member of any."""
        return [call for call in self.calls.values() if call.is_for_a_life and not call.crews]

    def is_safe(self, crew: CrewStatus) -> bool:
        return crew.called and crew.state == "accounted" and not self.calls_for_anyone

    def against_release(self, crew_id: int) -> list[str]:
        crew = self.crews[crew_id]
        anyone = [f"{call.title} names no unit, and is not cleared" for call in self.calls_for_anyone]
        return [crew.reason, *anyone] if crew.in_doubt else anyone

    @property
    def against_lifting_silence(self) -> list[str]:
        if self.silence is None:
            return []
        reasons = self.unaccounted
        until = self.silence.until
        if until == SilenceEnd.RESOLVED:
            reasons += [self._open(call) for call in self.calls.values() if not call.is_for_a_life]
        counted_since = self.all_counted_at and self.all_counted_at >= self.silence.at
        if until == SilenceEnd.PAR_COMPLETE and not (reasons or counted_since):
            reasons.append("no PAR of every unit has been completed since the silence began")
        return reasons

    @property
    def silence_may_end(self) -> bool:
        return self.silence is not None and not self.against_lifting_silence

    @property
    def par_state(self) -> str | None:
        """One of `Par.State`."""
        if self.par is None:
            return None
        if not self.in_doubt:
            return "complete"
        return "abandoned" if self.closed else "open"

    @property
    def outstanding(self) -> list[CrewStatus]:
        return [crew for crew in self.crews.values() if crew.in_doubt]

    @property
    def called(self) -> list[CrewStatus]:
        return [crew for crew in self.crews.values() if crew.called]

    @property
    def people_counted(self) -> int:
        """Of those called, the people whom a count still speaks for."""
        return sum(
            max(min(crew.count.people, (crew.expected or 0) - len(crew.missing)), 0)
            for crew in self.called
            if crew.count and not crew.holds
        )

    def open_calls(self, kind: str) -> list[Call]:
        return [call for call in self.calls.values() if call.kind == kind]

    def yet_to_acknowledge(self, alert: Alert) -> list[CrewStatus]:
        return [crew for crew in self.crews.values() if not crew.released and crew.id not in alert.received]

    def objections_to(self, purpose: str, follows: str = "") -> list[str]:
        """Why a signal that says all is well, or that can wait, would be untrue or unwelcome now."""
        reasons = []
        if purpose == Purpose.RESUME and self.evacuated_at:
            reasons.append(EVACUATION_STANDS)
        if purpose in (Purpose.MAYDAY_CLEARED, Purpose.RESUME) or follows == Follows.PAR_COMPLETE:
            reasons += self.unaccounted
        if follows == Follows.PAR_COMPLETE and not (reasons or self.all_counted_at):
            reasons.append("no PAR of every unit has been completed")
        if self.silence and (purpose == Purpose.ELAPSED_TIME or follows == Follows.SILENCE_LIFTED):
            reasons.append("radio silence stands")
        return reasons

    def bears_out(self, purpose: str, follows: str = "") -> bool:
        """Whether a signal of this purpose would be true now."""
        if purpose == Purpose.EVACUATION:
            return self.evacuated_at is not None
        if purpose in (Purpose.MAYDAY, Purpose.URGENT):
            return bool(self.open_calls(purpose))
        if purpose == Purpose.CEASE_WORK:
            return self.ceased is not None
        return not self.objections_to(purpose, follows)
