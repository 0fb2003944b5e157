"""What an approver should look at before approving. None of it stands in the way."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sops.signals import describe
from sops.signals.compiler import compile_signal, horn_seconds
from sops.signals.spec import Follows, ProcedureSpec, Purpose, Signal
from sops.signals.speech.numbers import NAMES
from sops.signals.timeline import Timeline
from sops.signals.wording import SAMPLE_FACTS

LONGEST_TRANSMISSION = 60  # Radios commonly cut a transmission off here.
_UNKEYED = 2  # In a shorter pause, the transmitter may well stay keyed.
_MOST_DURATIONS = 10

_NUMBERS = {name: value for value, name in NAMES.items()}
_WORD = "|".join(_NUMBERS)
# "30 s", "5-second", "one (1) minute", "forty-five seconds", "half a minute".
_DURATION = re.compile(
    rf"(?<![\w.])(?P<amount>\d{{1,4}}(?:\.\d{{1,3}})?|(?:{_WORD})(?:[ -](?:{_WORD}))?"
    r"|half a|a(?= (?:full )?minute))(?: \(\d{1,4}\))?\)?(?: full)?"
    r"(?:[ -]?(?P<unit>seconds?|secs?|minutes?|mins?)| s)\b",
    re.IGNORECASE,
)
_BLANK = re.compile(
    r"\[[^\[\]]*\]|<[^<>]*>|_{2,}|#{2,}|\.{4,}|-{3,}|\bx{3,}\b"
    r"|\([^()]{0,40}\b(?:address|location|street|box|hazard|reason|area|point|name|unit|channel|insert|state)"
    r"\b[^()]{0,40}\)",
    re.IGNORECASE,
)
_MEANT = re.compile(
    r"\b(?:evacuat(?:e|ion)|abandon|withdraw|get out|resume|all[ -]clear|all quiet|cease|mayday)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Advice:
    code: str
    message: str
    signal_key: str = ""


def check(spec: ProcedureSpec) -> list[Advice]:
    timelines = {signal: compile_signal(signal, SAMPLE_FACTS) for signal in spec.signals}
    found = [
        Advice(code, f"{signal.name}: {message}", signal.key)
        for signal, timeline in timelines.items()
        for code, message in _of_signal(signal, timeline)
    ]
    evacuates = any(signal.purpose is Purpose.EVACUATION for signal in spec.signals)
    if evacuates and not (spec.rules.par and Purpose.EVACUATION in spec.rules.par.triggers):
        message = (
            "No PAR follows an evacuation in these rules. The console opens one all the same: add it here."
        )
        found.append(Advice("no_par", message))
    for phrase in _unmatched_durations(spec)[:_MOST_DURATIONS] if spec.signals else ():
        message = f"The text says “{phrase}”, and no step or rule has that length. Check which is right."
        found.append(Advice("duration_not_in_steps", message))
    return found


def cautions(spec: ProcedureSpec) -> list[Advice]:
    """What is almost surely a mistake. Unlike other advice, each must be confirmed before approval."""
    clears = spec.rules.mayday.clear_signal if spec.rules.mayday else ""
    found = []
    for signal in spec.signals:
        messages = [step.say for step in signal.radio.steps] if signal.radio else []
        for blank in dict.fromkeys(blank for message in messages for blank in _BLANK.findall(message)):
            message = (
                f"{signal.name} has the blank “{blank}”, which will be read out as it is typed. "
                "To have it filled in, write a placeholder such as {address}."
            )
            found.append(Advice("blank", message, signal.key))
        meant = _MEANT.search(" ".join([signal.name, *messages]))
        if (
            meant
            and signal.purpose is Purpose.ROUTINE
            and signal.key != clears
            and signal.follows is Follows.NOTHING
        ):
            message = (
                f"{signal.name} says “{meant[0]}”, but its meaning is a routine message. It starts no "
                "evacuation, and nothing holds it back while someone is missing."
            )
            found.append(Advice("meaning", message, signal.key))
    return found


def _of_signal(signal: Signal, timeline: Timeline) -> Iterator[tuple[str, str]]:
    unconfirmed = [f"{line.label} ({line.text})" for line in describe.assumed(signal)]
    if unconfirmed:
        yield "assumed", f"assumed, and not yet confirmed: {describe.listed(unconfirmed)}."
    masked = sum(
        max(0, min(cue.end, blast.end) - max(cue.start, blast.start))
        for cue in timeline.radio
        if cue.kind == "speech"
        for blast in timeline.horn
    )
    if masked >= 0.5:
        yield (
            "horn_masks_message",
            f"the horn sounds over about {masked:.0f} s of speech, and may drown it near the apparatus.",
        )
    if signal.purpose is Purpose.EVACUATION and not signal.horn:
        yield "no_horn", "no horn backs up the radio. A crew whose radio has failed would hear nothing."
    longest = _longest_transmission(timeline)
    if longest > LONGEST_TRANSMISSION:
        yield (
            "long_transmission",
            f"one transmission lasts about {longest:.0f} s. Radios may cut off at {LONGEST_TRANSMISSION} s, "
            f"and nobody can call a MAYDAY meanwhile. Shorten it, or pause for {_UNKEYED} s between plays.",
        )


def _longest_transmission(timeline: Timeline) -> float:
    longest = keyed_at = last_end = 0.0
    for cue in timeline.radio:
        if round(cue.start - last_end, 2) >= _UNKEYED:
            keyed_at = cue.start
        last_end = cue.end
        longest = max(longest, last_end - keyed_at)
    return longest


def _unmatched_durations(spec: ProcedureSpec) -> list[str]:
    known = {round(length, 3) for signal in spec.signals for length in _lengths(signal)}
    if spec.rules.par and spec.rules.par.interval_minutes:
        known.add(spec.rules.par.interval_minutes * 60)
    if spec.rules.mayday and spec.rules.mayday.pass_alarm_seconds:
        known.add(spec.rules.mayday.pass_alarm_seconds)
    known.update(signal.every_minutes * 60 for signal in spec.signals if signal.every_minutes)
    known.update(filter(None, vars(spec.rules.time_limits).values() if spec.rules.time_limits else ()))
    unmatched: dict[float, str] = {}
    for found in _DURATION.finditer(" ".join(re.sub("[*_]", "", spec.text).split())):
        length = _amount(found["amount"].casefold()) * (60 if (found["unit"] or "s")[0] in "mM" else 1)
        if length and round(length, 3) not in known:
            unmatched.setdefault(length, found[0].replace(")", "") if "(" not in found[0] else found[0])
    return list(unmatched.values())


def _amount(written: str) -> float:
    if written[0].isdigit():
        return float(written)
    whole = sum(_NUMBERS.get(word, 0) for word in re.split("[ -]", written))
    return {"a": 1, "half a": 0.5}.get(written, whole)


def _lengths(signal: Signal) -> Iterator[float]:
    radio = signal.radio
    if radio:
        yield radio.pause if radio.plays > 1 else 0
        yield from (length for step in radio.steps for length in (step.seconds, step.seconds * step.times))
    horn = signal.horn
    if horn:
        yield from (*horn.blasts, horn.silence, horn_seconds(horn))
        yield horn_seconds(horn) + horn.rest if horn.cycles != 1 else 0
        yield horn.gap if len(horn.blasts) > 1 else 0
        yield horn.rest if horn.cycles != 1 else 0
