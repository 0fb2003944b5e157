"""A version's content as plain values: what format 1 holds, and what the engine performs. No database."""

from dataclasses import dataclass
from enum import StrEnum

PLACEHOLDERS = ("address", "box", "hazard", "area", "muster_point")


class Authority(StrEnum):
    INCIDENT_COMMANDER = "incident_commander"
    SAFETY_OFFICER = "safety_officer"
    OFFICER = "officer"
    ANY_MEMBER = "any_member"

    @property
    def label(self) -> str:
        return self.replace("_", " ")

    def within(self, allowed: "tuple[Authority, ...]") -> bool:
        """The commander and the safety officer are officers too, and everyone is a member."""
        if self in allowed or Authority.ANY_MEMBER in allowed:
            return True
        return Authority.OFFICER in allowed and self is not Authority.ANY_MEMBER


class Purpose(StrEnum):
    """What a signal means, whatever the department calls it."""

    EVACUATION = "evacuation"
    MAYDAY = "mayday"
    URGENT = "urgent"
    MAYDAY_CLEARED = "mayday_cleared"
    ROUTINE = "routine"

    @property
    def priority(self) -> int:
        return {Purpose.EVACUATION: 3, Purpose.MAYDAY: 3, Purpose.URGENT: 2}.get(self, 1)


class ToneShape(StrEnum):
    STEADY = "steady"
    ALTERNATING = "alternating"
    PULSED = "pulsed"
    SWEEP = "sweep"
    RECORDING = "recording"


class HornStart(StrEnum):
    WITH_ORDER = "with_order"
    WITH_MESSAGE = "with_message"
    AFTER_MESSAGE = "after_message"
    AFTER_RADIO = "after_radio"


class SoundedBy(StrEnum):
    ALL = "all"
    ENGINES = "engines"
    DESIGNATED = "designated"


class ChannelOrder(StrEnum):
    ALL = "all"
    PRIMARY = "primary"
    PRIMARY_THEN_ALL = "primary_then_all"  # The first play on the primary channel, the others on all.


class ParOrder(StrEnum):
    HOT_ZONE_FIRST = "hot_zone_first"
    BY_UNIT = "by_unit"


class SilenceEnd(StrEnum):
    PAR_COMPLETE = "par_complete"
    RESOLVED = "resolved"
    COMMAND = "command"


@dataclass(frozen=True)
class Tone:
    key: str
    shape: ToneShape
    frequencies: tuple[float, ...] = ()
    segment: float = 0.25  # Seconds on each frequency, or on and then off.
    recording: str = ""  # SHA-256 of a clip, for the shape "recording".
    name: str = ""


@dataclass(frozen=True)
class RadioStep:
    """Either a tone for so many seconds, or words to say."""

    tone: str = ""
    seconds: float = 0
    say: str = ""
    times: int = 1
    name: str = ""  # The tone's local name, such as "Box Assignment".
    recording: str = ""  # SHA-256 of a clip of a human voice that says `say`.


@dataclass(frozen=True)
class Radio:
    steps: tuple[RadioStep, ...]
    plays: int = 1
    pause: float = 1
    channels: ChannelOrder = ChannelOrder.ALL


@dataclass(frozen=True)
class HornPattern:
    blasts: tuple[float, ...]
    gap: float = 1
    cycles: int | None = 1  # None is "until stopped", under the limit on a signal's length.
    rest: float = 10
    starts: HornStart = HornStart.WITH_ORDER
    sounded_by: SoundedBy = SoundedBy.ALL
    silence: float = 0  # Seconds that must pass after the last blast before a repeat may sound.
    instrument: str = "air horn"


@dataclass(frozen=True)
class Signal:
    key: str
    name: str
    ordered_by: tuple[Authority, ...]
    purpose: Purpose = Purpose.ROUTINE
    radio: Radio | None = None
    horn: HornPattern | None = None
    prompt: str = ""  # Words that a person says, shown on the console and never synthesised.
    command_confirms: bool = False  # When someone else starts it, the commander confirms or orders otherwise.
    assumed: tuple[str, ...] = ()  # Paths, such as "horn.gap", of values that the document does not give.


@dataclass(frozen=True)
class SilenceRule:
    starts_on: tuple[Purpose, ...]
    until: SilenceEnd = SilenceEnd.COMMAND


@dataclass(frozen=True)
class ParRule:
    triggers: tuple[Purpose, ...] = ()
    order: ParOrder = ParOrder.BY_UNIT
    interval_minutes: int | None = None
    note_in_cad: bool = False
    instruction: str = ""


@dataclass(frozen=True)
class Item:
    """A field of a MAYDAY report, or a step of a checklist."""

    key: str
    label: str


@dataclass(frozen=True)
class MaydayRule:
    report_fields: tuple[Item, ...] = ()
    checklist: tuple[Item, ...] = ()
    when_missing: bool = False  # Anyone missing at a PAR calls for a MAYDAY.
    risk_assessment: bool = False  # One comes before the rescue team goes in.
    backup_team: bool = False
    team_name: str = "RIT"
    clear_signal: str = ""  # The key of the signal that is broadcast on clearing.
    pass_alarm_seconds: int | None = None
    instruction: str = ""


@dataclass(frozen=True)
class ReentryRule:
    authority: tuple[Authority, ...]
    instruction: str = ""


@dataclass(frozen=True)
class Rules:
    radio_silence: SilenceRule | None = None
    par: ParRule | None = None
    mayday: MaydayRule | None = None
    reentry: ReentryRule | None = None
    evacuation_checklist: tuple[Item, ...] = ()  # Duties that follow an evacuation order.


@dataclass(frozen=True)
class ProcedureSpec:
    number: str
    title: str
    text: str = ""
    category: str = ""
    related: tuple[str, ...] = ()  # Numbers or names of other procedures.
    tones: tuple[Tone, ...] = ()  # The department's own, beside the built-in ones.
    signals: tuple[Signal, ...] = ()
    rules: Rules = Rules()
