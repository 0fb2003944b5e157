"""A version's content as plain values: what format 1 holds, and what the engine performs. No database.

Each field declares its key of the format, for the file, the editor and the description: see `keys`.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from sops.signals import limits
from sops.signals.keys import Choice, Digest, Flag, Group, Key, Many, Number, SignalKey, Slug, Words

PLACEHOLDERS = ("address", "box", "hazard", "area", "muster_point")  # Filled from the incident.
DETAILS = ("who", "unit", "last_location", "channel", "minutes")  # Filled from the order.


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
    CEASE_WORK = "cease_work"
    RESUME = "resume"
    HAZARD_ALERT = "hazard_alert"
    MISSING_MEMBER = "missing_member"
    CHANNEL_CHANGE = "channel_change"
    ELAPSED_TIME = "elapsed_time"

    @property
    def priority(self) -> int:
        if self in (Purpose.EVACUATION, Purpose.MAYDAY):
            return 3
        return (
            1
            if self in (Purpose.MAYDAY_CLEARED, Purpose.ROUTINE, Purpose.RESUME, Purpose.ELAPSED_TIME)
            else 2
        )


class Level(StrEnum):
    """How grave an evacuation is, from the least to the most."""

    WITHDRAW = "withdraw"
    EVACUATE = "evacuate"
    ABANDON = "abandon"

    @property
    def rank(self) -> int:
        return list(Level).index(self)


class Follows(StrEnum):
    NOTHING = "nothing"
    PAR_COMPLETE = "par_complete"
    SILENCE_LIFTED = "silence_lifted"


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


UNTIL_STOPPED = "until_stopped"

AUTHORITY = Choice(
    {
        Authority.INCIDENT_COMMANDER: "the incident commander",
        Authority.SAFETY_OFFICER: "the safety officer",
        Authority.OFFICER: "any officer",
        Authority.ANY_MEMBER: "any member",
    },
    {Authority.INCIDENT_COMMANDER: "Incident commander", Authority.SAFETY_OFFICER: "Safety officer"},
)
PURPOSE = Choice(
    {
        Purpose.EVACUATION: "an evacuation",
        Purpose.MAYDAY: "a MAYDAY",
        Purpose.URGENT: "an urgent message",
        Purpose.MAYDAY_CLEARED: "the clearing of a MAYDAY",
        Purpose.CEASE_WORK: "an order to cease work",
        Purpose.RESUME: "an order to resume work",
        Purpose.HAZARD_ALERT: "a hazard alert",
        Purpose.MISSING_MEMBER: "word of a missing member",
        Purpose.CHANNEL_CHANGE: "a change of channel",
        Purpose.ELAPSED_TIME: "a notice of elapsed time",
        Purpose.ROUTINE: "a routine message",
    },
    {
        Purpose.EVACUATION: "Evacuation",
        Purpose.MAYDAY: "MAYDAY",
        Purpose.URGENT: "Urgent message",
        Purpose.MAYDAY_CLEARED: "MAYDAY cleared",
        Purpose.CEASE_WORK: "Cease work, or all quiet",
        Purpose.RESUME: "Resume work",
        Purpose.HAZARD_ALERT: "Hazard alert, with a roll call of receipt",
        Purpose.MISSING_MEMBER: "Missing member",
        Purpose.CHANNEL_CHANGE: "Channel change",
        Purpose.ELAPSED_TIME: "Elapsed time",
        Purpose.ROUTINE: "Routine message",
    },
)
LEVEL = Choice(
    {Level.WITHDRAW: "withdraw", Level.EVACUATE: "evacuate", Level.ABANDON: "abandon"},
    {
        Level.WITHDRAW: "Withdraw: leave in order, with equipment",
        Level.EVACUATE: "Evacuate: leave at once",
        Level.ABANDON: "Abandon: drop everything, above both",
    },
)
FOLLOWS = Choice(
    {
        Follows.NOTHING: "nothing in particular",
        Follows.PAR_COMPLETE: "a complete PAR",
        Follows.SILENCE_LIFTED: "the lifting of radio silence",
    }
)
TONE_SHAPE = Choice(
    {
        ToneShape.STEADY: "steady: one pitch",
        ToneShape.ALTERNATING: "alternating between pitches",
        ToneShape.PULSED: "pulsed: one pitch, on and off",
        ToneShape.SWEEP: "sweeping between pitches",
        ToneShape.RECORDING: "a recording, from a WAV file",
    }
)
HORN_START = Choice(
    {
        HornStart.WITH_ORDER: "with the order",
        HornStart.WITH_MESSAGE: "with the message",
        HornStart.AFTER_MESSAGE: "after the message",
        HornStart.AFTER_RADIO: "after the radio",
    }
)
SOUNDED_BY = Choice(
    {SoundedBy.ALL: "all units", SoundedBy.ENGINES: "engines", SoundedBy.DESIGNATED: "designated units"}
)
CHANNEL_ORDER = Choice(
    {
        ChannelOrder.ALL: "all of the incident's channels",
        ChannelOrder.PRIMARY: "the primary channel only",
        ChannelOrder.PRIMARY_THEN_ALL: "the primary channel first, then on all",
    },
    {ChannelOrder.PRIMARY_THEN_ALL: "The primary first, then all"},
)
PAR_ORDER = Choice({ParOrder.BY_UNIT: "unit by unit", ParOrder.HOT_ZONE_FIRST: "hot zone first, then warm"})
SILENCE_END = Choice(
    {
        SilenceEnd.COMMAND: "Command lifts it",
        SilenceEnd.PAR_COMPLETE: "the PAR is complete",
        SilenceEnd.RESOLVED: "the emergency is resolved or Command lifts it",
    },
    {SilenceEnd.RESOLVED: "The emergency is resolved, or Command lifts it"},
)
_NAME = Words(100)
_PAUSE = Number(limits.SHORTEST_SECONDS, limits.PAUSE_SECONDS, "s", or_zero=True)
_AUTHORITIES = Many(AUTHORITY, 10, distinct=True)
_PURPOSES = Many(PURPOSE, 10, distinct=True)
_INSTRUCTION = Key(Words(1000), "Instruction on the console", rows=2, says="{value}")


@dataclass(frozen=True)
class Tone:
    key: Annotated[str, Key(Slug())]
    shape: Annotated[ToneShape, Key(TONE_SHAPE, "Kind of sound")]
    frequencies: Annotated[
        tuple[float, ...],
        Key(
            Many(Number(limits.LOWEST_HERTZ, limits.HIGHEST_HERTZ, "Hz"), 8),
            "Pitches (Hz)",
            f"From {limits.LOWEST_HERTZ} to {limits.HIGHEST_HERTZ}, with commas between.",
        ),
    ] = ()
    # Seconds on each frequency, or on and then off.
    segment: Annotated[float, Key(Number(0.02, 5, "s"), "Seconds on each")] = 0.25
    recording: Annotated[
        str, Key(Digest(), "Recording", "It is looped or cut to the length that a signal gives it.")
    ] = ""
    name: Annotated[str, Key(_NAME, "Name", "What your dispatchers call it.")] = ""


@dataclass(frozen=True)
class RadioStep:
    """Either a tone for so many seconds, or words to say. A `recording` is a human voice that says them."""

    tone: Annotated[str, Key(Slug(), "Tone", called="tone")] = ""
    seconds: Annotated[
        float,
        Key(
            Number(limits.SHORTEST_SECONDS, limits.TONE_SECONDS, "s", or_zero=True),
            "Seconds",
            called="length",
        ),
    ] = 0
    say: Annotated[
        str, Key(Words(limits.MESSAGE_CHARACTERS, quoted=True), "Message", rows=2, called="wording")
    ] = ""
    times: Annotated[int, Key(Number(1, limits.TIMES, whole=True), "Times", called="is sent")] = 1
    # The tone's local name, such as "Box Assignment".
    name: Annotated[str, Key(_NAME, "Local name", size=12, called="tone name")] = ""
    recording: Annotated[str, Key(Digest(), "Voice", called="voice")] = ""


@dataclass(frozen=True)
class Radio:
    steps: Annotated[tuple[RadioStep, ...], Key(Many(Group(RadioStep), limits.STEPS), called="step")]
    plays: Annotated[int, Key(Number(1, limits.PLAYS, whole=True), "Plays in all", called="radio plays")] = 1
    pause: Annotated[
        float,
        Key(_PAUSE, "Pause between (s)", called="pause between plays", applies=lambda radio: radio.plays > 1),
    ] = 1
    channels: Annotated[ChannelOrder, Key(CHANNEL_ORDER, "Channels", called="channels")] = ChannelOrder.ALL


@dataclass(frozen=True)
class HornPattern:
    blasts: Annotated[
        tuple[float, ...],
        Key(
            Many(Number(limits.SHORTEST_SECONDS, limits.BLAST_SECONDS, "s"), limits.BLASTS_PER_CYCLE),
            "Blasts (s)",
            "Such as 3, 3, 10; or 1 s on, 1 s off for 30 s.",
            size=24,
            called="horn",
        ),
    ]
    gap: Annotated[
        float,
        Key(_PAUSE, "Gap between (s)", called="gap between blasts", applies=lambda horn: horn.blasts[1:]),
    ] = 1
    # None is "until stopped", under the limit on a signal's length.
    cycles: Annotated[
        int | None,
        Key(
            Number(1, limits.BLASTS, whole=True, or_word=UNTIL_STOPPED), "Times", called="horn pattern sounds"
        ),
    ] = 1
    rest: Annotated[
        float,
        Key(_PAUSE, "Rest between (s)", called="rest between cycles", applies=lambda horn: horn.cycles != 1),
    ] = 10
    starts: Annotated[HornStart, Key(HORN_START, "Starts", called="horn starts")] = HornStart.WITH_ORDER
    sounded_by: Annotated[SoundedBy, Key(SOUNDED_BY, "Sounded by", called="horn sounded by")] = SoundedBy.ALL
    # Seconds that must pass after the last blast before a repeat may sound.
    silence: Annotated[
        float, Key(_PAUSE, "Silence before a repeat (s)", called="silence before a repeat")
    ] = 0
    instrument: Annotated[str, Key(Words(60), "Instrument", size=14, called="instrument")] = "air horn"


@dataclass(frozen=True)
class Signal:
    key: Annotated[
        str, Key(Slug(), "Key", "Names the signal in the API. Left empty, it is made from the name.", size=20)
    ]
    name: Annotated[str, Key(_NAME, "Name", "The words on the dispatcher's button.", called="name")]
    ordered_by: Annotated[tuple[Authority, ...], Key(_AUTHORITIES, "Who may order it", called="ordered by")]
    purpose: Annotated[
        Purpose,
        Key(PURPOSE, "What it means", "This sets its priority, and which rules follow it.", called="meaning"),
    ] = Purpose.ROUTINE
    radio: Annotated[Radio | None, Key(Group(Radio), "Radio")] = None
    horn: Annotated[HornPattern | None, Key(Group(HornPattern), "Horns")] = None
    prompt: Annotated[
        str,
        Key(
            Words(limits.MESSAGE_CHARACTERS, quoted=True),
            "Words for a person to say",
            "Shown on the console, and never spoken by the system.",
            rows=2,
            called="prompt",
        ),
    ] = ""
    command_confirms: Annotated[
        bool, Key(Flag(), "If someone else starts it, Command then confirms it", called="Command confirms")
    ] = False
    # Paths, such as "horn.gap".
    assumed: Annotated[
        tuple[str, ...], Key(Many(Words(60), 100, distinct=True), "Values that your document does not give")
    ] = ()
    level: Annotated[
        Level,
        Key(
            LEVEL,
            "Level",
            "A graver level cuts in on a lesser one, and a lesser one never cuts in.",
            called="level",
            applies=lambda signal: signal.level is not Level.EVACUATE,
        ),
    ] = Level.EVACUATE
    main: Annotated[
        bool,
        Key(
            Flag(),
            "This is the main evacuation signal, on the red button",
            called="main signal",
            applies=lambda signal: signal.main,
        ),
    ] = False
    follows: Annotated[
        Follows,
        Key(
            FOLLOWS,
            "It is due after",
            "The console then prompts for it, and holds it back at other times.",
            called="due after",
            applies=lambda signal: signal.follows is not Follows.NOTHING,
        ),
    ] = Follows.NOTHING
    every_minutes: Annotated[
        int | None, Key(Number(1, 240, "min", whole=True), "Due every (minutes)", called="due every")
    ] = None


@dataclass(frozen=True)
class SilenceRule:
    starts_on: Annotated[tuple[Purpose, ...], Key(_PURPOSES, "Starts on", says="From {value},")]
    until: Annotated[SilenceEnd, Key(SILENCE_END, "Lasts until", says="until {value}.")] = SilenceEnd.COMMAND


@dataclass(frozen=True)
class ParRule:
    """`triggers`, `order` and `interval_minutes` have no `says`: `describe` joins them in one sentence."""

    triggers: Annotated[tuple[Purpose, ...], Key(_PURPOSES, "Opens by itself on")] = ()
    order: Annotated[ParOrder, Key(PAR_ORDER, "Units are called")] = ParOrder.BY_UNIT
    interval_minutes: Annotated[
        int | None, Key(Number(1, 240, "min", whole=True), "Also every (minutes)")
    ] = None
    note_in_cad: Annotated[
        bool,
        Key(Flag(), "Note the time of completion in CAD", says="Its time of completion is noted in CAD."),
    ] = False
    instruction: Annotated[str, _INSTRUCTION] = ""


@dataclass(frozen=True)
class Item:
    """A field of a MAYDAY report, or a step of a checklist."""

    key: Annotated[str, Key(Slug())]
    label: Annotated[str, Key(Words(300))]


ITEMS = Many(Group(Item), 40)


@dataclass(frozen=True)
class MaydayRule:
    """A key that is `called` something has a line of its own in a description."""

    report_fields: Annotated[
        tuple[Item, ...],
        Key(
            ITEMS,
            "The report asks for",
            "One on each line, such as Location.",
            rows=6,
            called="MAYDAY report",
        ),
    ] = ()
    checklist: Annotated[
        tuple[Item, ...], Key(ITEMS, "Command's checklist", "One step on each line.", rows=6)
    ] = ()
    when_missing: Annotated[
        bool,
        Key(
            Flag(),
            "Anyone missing at a PAR calls for a MAYDAY",
            says="Anyone missing at a PAR calls for a MAYDAY.",
        ),
    ] = False
    risk_assessment: Annotated[
        bool,
        Key(
            Flag(),
            "The risk is assessed before the rescue team goes in",
            says="The risk is assessed before the {team_name} goes in.",
        ),
    ] = False
    backup_team: Annotated[
        bool,
        Key(
            Flag(),
            "A backup team is named once the first goes in",
            says="A backup {team_name} is named once the first is deployed.",
        ),
    ] = False
    team_name: Annotated[
        str,
        Key(
            Words(40),
            "The rescue team is called",
            size=10,
            says="The rescue team is the {value}.",
            applies=lambda rule: rule.team_name != "RIT" and not rule.risk_assessment,
        ),
    ] = "RIT"
    clear_signal: Annotated[
        str,
        Key(SignalKey(), "Clearing is broadcast with", says="Clearing is broadcast with the signal {value}."),
    ] = ""
    pass_alarm_seconds: Annotated[
        int | None,
        Key(
            Number(1, 600, "s", whole=True),
            "Check a PASS alarm after (s)",
            called="PASS alarm",
            says="One that sounds for over {value} is checked.",
        ),
    ] = None
    instruction: Annotated[str, _INSTRUCTION] = ""


@dataclass(frozen=True)
class ReentryRule:
    authority: Annotated[
        tuple[Authority, ...], Key(_AUTHORITIES, "Who may permit it", says="Only on the word of {value}.")
    ]
    instruction: Annotated[str, _INSTRUCTION] = ""


@dataclass(frozen=True)
class PriorityWords:
    mayday: Annotated[
        str, Key(Words(24, quoted=True), "For a life in danger", size=20, says="A life in danger is {value}.")
    ] = "MAYDAY"
    urgent: Annotated[
        str,
        Key(
            Words(24, quoted=True),
            "For other urgent traffic",
            "Such as Emergency traffic, or Priority.",
            size=20,
            says="Other urgent traffic is {value}.",
        ),
    ] = "URGENT"


_LIMIT = Number(1, 3600, "s", whole=True)


@dataclass(frozen=True)
class TimeLimits:
    call_seconds: Annotated[
        int | None,
        Key(_LIMIT, "To answer a call for help (s)", says="A call for help is answered within {value}."),
    ] = None
    par_seconds: Annotated[
        int | None, Key(_LIMIT, "To complete a PAR (s)", says="A PAR is complete within {value}.")
    ] = None
    receipt_seconds: Annotated[
        int | None,
        Key(
            _LIMIT,
            "To acknowledge a hazard alert (s)",
            says="Every unit acknowledges a hazard alert within {value}.",
        ),
    ] = None
    announcement_seconds: Annotated[
        int | None,
        Key(
            _LIMIT,
            "To give a signal that is due (s)",
            says="A signal that falls due is given within {value}.",
        ),
    ] = None


@dataclass(frozen=True)
class Rules:
    radio_silence: Annotated[
        SilenceRule | None, Key(Group(SilenceRule), "Radio silence", called="Radio silence")
    ] = None
    par: Annotated[ParRule | None, Key(Group(ParRule), "PAR (roll call)", called="PAR")] = None
    mayday: Annotated[MaydayRule | None, Key(Group(MaydayRule), "MAYDAY", called="MAYDAY")] = None
    reentry: Annotated[ReentryRule | None, Key(Group(ReentryRule), "Re-entry", called="Re-entry")] = None
    evacuation_checklist: Annotated[
        tuple[Item, ...], Key(ITEMS, "Duties after an evacuation order", "One on each line.", rows=3)
    ] = ()
    priority_words: Annotated[
        PriorityWords | None, Key(Group(PriorityWords), "Your own priority words", called="Priority words")
    ] = None
    time_limits: Annotated[TimeLimits | None, Key(Group(TimeLimits), "Time limits", called="Time limits")] = (
        None
    )

    def limit(self, name: str) -> int | None:
        """The seconds of one of the `TimeLimits`, if the procedure sets it."""
        return getattr(self.time_limits, name) if self.time_limits else None

    def word_for(self, call: str) -> str:
        """The department's own word for a "mayday" or an "urgent" call. Empty if it has none."""
        return getattr(self.priority_words, call, "")


@dataclass(frozen=True)
class ProcedureSpec:
    number: Annotated[str, Key(Words(40), "Number", size=12)]
    title: Annotated[str, Key(Words(200), "Title")]
    text: Annotated[str, Key(Words(limits.TEXT_CHARACTERS, lines=True))] = ""
    category: Annotated[str, Key(_NAME, "Category")] = ""
    related: Annotated[
        tuple[str, ...],
        Key(
            Many(Words(200), 50, distinct=True),
            "Related procedures",
            "One on each line. One that starts with a number in the library is linked.",
            rows=3,
        ),
    ] = ()
    # The department's own, beside the built-in ones.
    tones: Annotated[tuple[Tone, ...], Key(Many(Group(Tone), limits.TONES))] = ()
    signals: Annotated[tuple[Signal, ...], Key(Many(Group(Signal), limits.SIGNALS))] = ()
    rules: Annotated[Rules, Key(Group(Rules))] = Rules()
