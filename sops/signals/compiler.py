"""A signal and an incident's facts become a timeline. This is pure: it neither speaks nor reads a clock."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sops.signals import limits
from sops.signals.spec import ChannelOrder, HornPattern, HornStart, Radio, RadioStep, Signal
from sops.signals.speech.spoken import spoken
from sops.signals.timeline import Blast, Cue, Facts, Timeline
from sops.signals.wording import fill

STEP_GAP = 0.2
REPEATED_TONE_GAP = 0.5  # Long enough for two soundings of one tone to be heard as two.
DRILL_OPENING = "This is a drill. This is a drill."
DRILL_CLOSING = "This is a drill."

Lengths = Mapping[str, float]


def compile_signal(signal: Signal, facts: Facts, lengths: Lengths | None = None) -> Timeline:
    """`lengths` gives the seconds that each of `messages()` takes to say; any other is estimated.

    Whatever would end past the limit on a signal's length is left out, by whole cues and whole cycles.
    """
    lengths = lengths or {}
    opening = [_speech(DRILL_OPENING, 0, lengths)] if facts.drill else []
    begin = opening[0].end + STEP_GAP if opening else 0
    closing_seconds = _speech(DRILL_CLOSING, 0, lengths).seconds + STEP_GAP if facts.drill else 0
    last = limits.SIGNAL_SECONDS - closing_seconds

    cues = list(_cues(signal.radio, facts, lengths, begin)) if signal.radio else []
    # A long address may crowd out a later play, but never the horn that waits for the radio.
    waits = signal.horn is not None and signal.horn.starts is HornStart.AFTER_RADIO
    reserved = horn_seconds(signal.horn) if signal.horn and waits else 0
    cues = [cue for cue in cues if cue.end <= last - reserved + 1e-6]
    blasts = list(_blasts(signal.horn, _horn_start(signal.horn, cues, begin), last)) if signal.horn else []

    if facts.drill:
        after = cues[-1].end if cues else blasts[-1].end if blasts else begin
        closing = _speech(DRILL_CLOSING, after + STEP_GAP, lengths)
        cues = [*opening, *cues, replace(closing, play=cues[-1].play if cues else 1)]
    return Timeline(tuple(cues), tuple(blasts))


def messages(signal: Signal, facts: Facts) -> dict[str, str]:
    """Each distinct message as it will be read, with the SHA-256 of its recording, or ""."""
    found = dict.fromkeys([DRILL_OPENING, DRILL_CLOSING] if facts.drill else [], "")
    for step in signal.radio.steps if signal.radio else ():
        if step.say:
            text = fill(step.say, facts)
            found[text] = found.get(text) or step.recording
    return found


def estimate(text: str) -> float:
    """About how long a dispatcher takes to read this out."""
    return round(0.4 + max(len(spoken(text)), len(text)) / 14, 1)


def uncut_seconds(signal: Signal, facts: Facts) -> float:
    """How long the signal would run with no limit. A horn that sounds until stopped counts one cycle."""
    cues = list(_cues(signal.radio, facts, {}, 0)) if signal.radio else []
    horn_end = _horn_start(signal.horn, cues, 0) + horn_seconds(signal.horn) if signal.horn else 0
    return max(cues[-1].end if cues else 0, horn_end)


def horn_seconds(horn: HornPattern) -> float:
    cycles = horn.cycles or 1
    return cycles * _cycle_seconds(horn) + (cycles - 1) * horn.rest


def _cycle_seconds(horn: HornPattern) -> float:
    return sum(horn.blasts) + (len(horn.blasts) - 1) * horn.gap


def _speech(text: str, start: float, lengths: Lengths) -> Cue:
    return Cue("speech", round(start, 3), lengths.get(text) or estimate(text), text=text)


def _cue(step: RadioStep, facts: Facts, lengths: Lengths) -> Cue:
    if step.tone:
        return Cue("tone", 0, step.seconds, text=step.name, tone=step.tone)
    return _speech(fill(step.say, facts), 0, lengths)


def _cues(radio: Radio, facts: Facts, lengths: Lengths, at: float) -> Iterator[Cue]:
    script = [cue for step in radio.steps for cue in [_cue(step, facts, lengths)] * step.times]
    for play in range(1, radio.plays + 1):
        primary_only = radio.channels is ChannelOrder.PRIMARY or (
            radio.channels is ChannelOrder.PRIMARY_THEN_ALL and play == 1
        )
        for index, cue in enumerate(script):
            if index:
                at += REPEATED_TONE_GAP if cue.tone and cue.tone == script[index - 1].tone else STEP_GAP
            yield replace(cue, start=round(at, 3), play=play, primary_only=primary_only)
            at += cue.seconds
        at += radio.pause


def _horn_start(horn: HornPattern, cues: list[Cue], begin: float) -> float:
    message = next((cue for cue in cues if cue.kind == "speech"), None)
    if horn.starts is HornStart.AFTER_RADIO and cues:
        return cues[-1].end
    if horn.starts is HornStart.WITH_MESSAGE and message:
        return message.start
    if horn.starts is HornStart.AFTER_MESSAGE and message:
        return message.end
    return begin


def _blasts(horn: HornPattern, at: float, last: float) -> Iterator[Blast]:
    at = max(0, min(at, last - _cycle_seconds(horn)))  # The first cycle always sounds.
    for cycle in range(1, (horn.cycles or limits.BLASTS // len(horn.blasts)) + 1):
        if cycle > 1 and at + _cycle_seconds(horn) > last + 1e-6:
            return
        for seconds in horn.blasts:
            yield Blast(round(at, 3), seconds, cycle)
            at += seconds + horn.gap
        at += horn.rest - horn.gap
