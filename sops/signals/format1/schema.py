"""Every key of format 1, and how its value is read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sops.signals import limits, spec
from sops.signals.format1 import checks
from sops.signals.format1.values import Faults, Text, choice, digest, flag, key_of, many, number, record, slug

UNTIL_STOPPED = "until_stopped"

_NAME = Text(100)
_INSTRUCTION = Text(1000)
_PAUSE = number(limits.SHORTEST_SECONDS, limits.PAUSE_SECONDS, "s", or_zero=True)
_AUTHORITIES = many(choice(spec.Authority), 10, distinct=True)
_PURPOSES = many(choice(spec.Purpose), 10, distinct=True)
_ITEMS = many(record(spec.Item, key=slug, label=Text(300)), 40)


def _cycles(value: Any) -> int | None:
    if key_of(value) == UNTIL_STOPPED:
        return None
    try:
        return number(1, limits.BLASTS, whole=True)(value)
    except Faults as error:
        raise Faults(f"{error.found[0][1]} It may also be {UNTIL_STOPPED}.") from None


_TONE = record(
    spec.Tone,
    checks.tone,
    key=slug,
    name=_NAME,
    shape=choice(spec.ToneShape),
    frequencies=many(number(limits.LOWEST_HERTZ, limits.HIGHEST_HERTZ, "Hz"), 8),
    segment=number(0.02, 5, "s"),
    recording=digest,
)
_STEP = record(
    spec.RadioStep,
    checks.step,
    tone=slug,
    seconds=number(limits.SHORTEST_SECONDS, limits.TONE_SECONDS, "s", or_zero=True),
    say=Text(limits.MESSAGE_CHARACTERS),
    times=number(1, limits.TIMES, whole=True),
    name=_NAME,
    recording=digest,
)
_RADIO = record(
    spec.Radio,
    checks.radio,
    steps=many(_STEP, limits.STEPS),
    plays=number(1, limits.PLAYS, whole=True),
    pause=_PAUSE,
    channels=choice(spec.ChannelOrder),
)
_HORN = record(
    spec.HornPattern,
    checks.horn,
    blasts=many(number(limits.SHORTEST_SECONDS, limits.BLAST_SECONDS, "s"), limits.BLASTS_PER_CYCLE),
    gap=_PAUSE,
    cycles=_cycles,
    rest=_PAUSE,
    starts=choice(spec.HornStart),
    sounded_by=choice(spec.SoundedBy),
    silence=_PAUSE,
    instrument=Text(60),
)
_SIGNAL = record(
    spec.Signal,
    checks.signal,
    key=slug,
    name=_NAME,
    ordered_by=_AUTHORITIES,
    purpose=choice(spec.Purpose),
    radio=_RADIO,
    horn=_HORN,
    prompt=Text(limits.MESSAGE_CHARACTERS),
    command_confirms=flag,
    assumed=many(Text(60), 100, distinct=True),
)
_RULES = record(
    spec.Rules,
    checks.rules,
    radio_silence=record(spec.SilenceRule, starts_on=_PURPOSES, until=choice(spec.SilenceEnd)),
    par=record(
        spec.ParRule,
        triggers=_PURPOSES,
        order=choice(spec.ParOrder),
        interval_minutes=number(1, 240, "min", whole=True),
        note_in_cad=flag,
        instruction=_INSTRUCTION,
    ),
    mayday=record(
        spec.MaydayRule,
        checks.mayday,
        report_fields=_ITEMS,
        checklist=_ITEMS,
        when_missing=flag,
        risk_assessment=flag,
        backup_team=flag,
        team_name=Text(40),
        clear_signal=slug,
        pass_alarm_seconds=number(1, 600, "s", whole=True),
        instruction=_INSTRUCTION,
    ),
    reentry=record(spec.ReentryRule, authority=_AUTHORITIES, instruction=_INSTRUCTION),
    evacuation_checklist=_ITEMS,
)


def _signals(value: Any) -> tuple[spec.Signal, ...]:
    signals = many(_SIGNAL, limits.SIGNALS)(value)
    written = value if isinstance(value, list | tuple) else [value]
    return tuple(
        signal if _states_purpose(entry) else replace(signal, purpose=_likely_purpose(signal, index))
        for index, (signal, entry) in enumerate(zip(signals, written, strict=True))
    )


def _states_purpose(entry: Mapping[str, Any]) -> bool:
    return any(
        key_of(key) == "purpose" and key_of(value) in list(spec.Purpose) for key, value in entry.items()
    )


def _likely_purpose(signal: spec.Signal, index: int) -> spec.Purpose:
    if key_of(signal.key) in list(spec.Purpose):
        return spec.Purpose(key_of(signal.key))
    return spec.Purpose.EVACUATION if index == 0 or signal.horn else spec.Purpose.ROUTINE


PROCEDURE = record(
    spec.ProcedureSpec,
    checks.procedure,
    number=Text(40),
    title=Text(200),
    text=Text(limits.TEXT_CHARACTERS, lines=True),
    category=_NAME,
    related=many(Text(200), 50, distinct=True),
    tones=many(_TONE, limits.TONES),
    signals=_signals,
    rules=_RULES,
)
