"""What must hold between a procedure's values. Each check yields a path and what is wrong there."""

from collections.abc import Iterator, Sequence

from sops.signals import limits
from sops.signals.compiler import uncut_seconds
from sops.signals.format1.values import shown, unknown
from sops.signals.spec import (
    DETAILS,
    PLACEHOLDERS,
    ChannelOrder,
    Follows,
    HornPattern,
    HornStart,
    Item,
    Level,
    MaydayRule,
    ProcedureSpec,
    Purpose,
    Radio,
    RadioStep,
    Rules,
    Signal,
    Tone,
    ToneShape,
)
from sops.signals.tones import BUILT_IN, recordings_cited, tones_of
from sops.signals.wording import PLACEHOLDER, SAMPLE_FACTS

Found = Iterator[tuple[str, str]]

_NOT_ZERO = f"This must be at least {limits.SHORTEST_SECONDS} s, or the sounds on either side run together."


def tone(tone: Tone) -> Found:
    if tone.key in BUILT_IN:
        yield "key", f"{tone.key} is a built-in tone. Give yours another key."
    if tone.shape is ToneShape.RECORDING:
        if not tone.recording:
            yield "recording", "A recorded tone needs its recording."
    elif tone.recording:
        yield "recording", "Only a tone of the shape `recording` has one."
    elif tone.shape in (ToneShape.STEADY, ToneShape.PULSED):
        if len(tone.frequencies) != 1:
            yield "frequencies", f"A {tone.shape} tone has exactly one frequency."
    elif len(tone.frequencies) < 2:
        yield "frequencies", "This shape needs at least two frequencies."


def step(step: RadioStep) -> Found:
    if step.tone and step.say:
        yield "say", "A step is a tone or words to say, not both. Make it two steps."
    elif step.tone:
        if not step.seconds:
            yield (
                "seconds",
                f"A tone needs a length, from {limits.SHORTEST_SECONDS} to {limits.TONE_SECONDS} s.",
            )
        if step.recording:
            yield "recording", "To sound a recording as a tone, define it under `tones`."
    elif step.say:
        yield from _wording("say", step.say)
        if not any(character.isalnum() for character in step.say):
            yield "say", "There are no words here to say."
        if step.seconds:
            yield "seconds", "A message lasts as long as it takes to say. Leave this out."
        if step.recording and PLACEHOLDER.search(step.say):
            yield "recording", "A recording cannot fill a placeholder. Put that part in a step of its own."
    else:
        yield "say", "A step needs a tone or words to say."


def _wording(path: str, text: str) -> Found:
    used = [found[0] for found in PLACEHOLDER.finditer(text)]
    known = [f"{{{name}}}" for name in (*PLACEHOLDERS, *DETAILS)]
    for placeholder in dict.fromkeys(used):
        if placeholder not in known:
            yield path, unknown("placeholder", placeholder, known)
    if {"{", "}"} & set(PLACEHOLDER.sub("", text)):
        yield path, "A brace has no partner. Write a placeholder as {address}."
    if len(used) > limits.PLACEHOLDERS_PER_MESSAGE:
        yield path, f"A message may hold at most {limits.PLACEHOLDERS_PER_MESSAGE} placeholders."


def radio(radio: Radio) -> Found:
    if radio.plays > 1 and not radio.pause:
        yield "pause", _NOT_ZERO
    if radio.channels is ChannelOrder.PRIMARY_THEN_ALL and radio.plays < 2:
        yield "plays", "The first play is on the primary channel alone, so the others need a second."


def horn(horn: HornPattern) -> Found:
    if len(horn.blasts) > 1 and not horn.gap:
        yield "gap", _NOT_ZERO
    if horn.cycles != 1 and not horn.rest:
        yield "rest", _NOT_ZERO
    blasts = len(horn.blasts) * (horn.cycles or 1)
    if blasts > limits.BLASTS:
        yield "cycles", f"That makes {blasts} blasts, and the limit is {limits.BLASTS}."


def signal(signal: Signal) -> Found:
    yield from _wording("prompt", signal.prompt)
    if not (signal.radio or signal.horn or signal.prompt):
        yield "radio", "A signal needs a radio part, a horn or a prompt."
    if signal.horn and signal.horn.starts is not HornStart.WITH_ORDER:
        if not signal.radio:
            yield "horn.starts", "This signal has no radio part for the horn to wait for. Use with_order."
        elif signal.horn.starts is not HornStart.AFTER_RADIO and not any(s.say for s in signal.radio.steps):
            yield "horn.starts", "This signal has no spoken message. Use with_order or after_radio."
    yield from _meaning(signal)
    for index, path in enumerate(signal.assumed):
        if not _names_a_value(signal, path):
            yield f"assumed.{index}", f"{shown(path)} is no value of this signal. Write a path like horn.gap."
    seconds = uncut_seconds(signal, SAMPLE_FACTS)
    if seconds > limits.SIGNAL_SECONDS:
        path = "horn.cycles" if signal.horn and signal.horn.cycles != 1 else ""
        path = path or ("radio.plays" if signal.radio else "horn.blasts")
        yield path, f"The signal would last {seconds:.0f} s, and the limit is {limits.SIGNAL_SECONDS} s."


def _meaning(signal: Signal) -> Found:
    """A file that leaves `purpose` out has not had it inferred yet, so these keys need it stated."""
    if signal.purpose is not Purpose.EVACUATION and (signal.main or signal.level is not Level.EVACUATE):
        yield "main" if signal.main else "level", "This is only for a signal whose purpose is evacuation."
    if signal.follows is not Follows.NOTHING and signal.purpose not in (Purpose.ROUTINE, Purpose.RESUME):
        yield "follows", "Only a routine message, or an order to resume work, can be due after something."
    if signal.purpose is Purpose.ELAPSED_TIME and not signal.every_minutes:
        yield "every_minutes", "Say how often a notice of elapsed time is due."
    if signal.purpose is not Purpose.ELAPSED_TIME and signal.every_minutes:
        yield "every_minutes", "This is only for a signal whose purpose is elapsed_time."


def _names_a_value(value: object, path: str) -> bool:
    for part in path.split("."):
        children = dict(enumerate(value)) if isinstance(value, tuple) else getattr(value, "__dict__", {})
        named = {str(key): child for key, child in children.items() if not str(key).startswith("_")}
        if part not in named:
            return False
        value = named[part]
    return True


def mayday(rule: MaydayRule) -> Found:
    yield from _distinct_keys("report_fields", rule.report_fields)
    yield from _distinct_keys("checklist", rule.checklist)


def rules(rules: Rules) -> Found:
    yield from _distinct_keys("evacuation_checklist", rules.evacuation_checklist)


def procedure(spec: ProcedureSpec) -> Found:
    yield from _distinct_keys("tones", spec.tones)
    yield from _distinct_keys("signals", spec.signals)
    for index in [index for index, each in enumerate(spec.signals) if each.main][1:]:
        yield f"signals.{index}.main", "Only one signal can be the main one."
    tones = tones_of(spec)
    for index, each in enumerate(spec.signals):
        for position, part in enumerate(each.radio.steps if each.radio else ()):
            if part.tone and part.tone not in tones:
                yield f"signals.{index}.radio.steps.{position}.tone", unknown("tone", part.tone, tones)
    clearing = spec.rules.mayday.clear_signal if spec.rules.mayday else ""
    if clearing and clearing not in [each.key for each in spec.signals]:
        yield "rules.mayday.clear_signal", f"This procedure has no signal with the key {shown(clearing)}."
    if len(recordings_cited(spec)) > limits.RECORDINGS:
        yield "signals", f"A procedure may use at most {limits.RECORDINGS} recordings."


def _distinct_keys(path: str, entries: Sequence[Tone | Signal | Item]) -> Found:
    keys = [entry.key for entry in entries]
    for index, key in enumerate(keys):
        if key in keys[:index]:
            yield f"{path}.{index}.key", f"The key {shown(key)} is used twice."
