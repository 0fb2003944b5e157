"""Signals and rules in plain words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sops.signals import limits
from sops.signals.spec import (
    Authority,
    ChannelOrder,
    HornPattern,
    HornStart,
    MaydayRule,
    ParOrder,
    ParRule,
    ProcedureSpec,
    Purpose,
    Radio,
    RadioStep,
    Rules,
    Signal,
    SilenceEnd,
    SoundedBy,
    Tone,
    ToneShape,
)
from sops.signals.tones import tones_of

PURPOSES = {
    Purpose.EVACUATION: "an evacuation",
    Purpose.MAYDAY: "a MAYDAY",
    Purpose.URGENT: "an urgent message",
    Purpose.MAYDAY_CLEARED: "the clearing of a MAYDAY",
    Purpose.ROUTINE: "a routine message",
}
_AUTHORITIES = {
    Authority.INCIDENT_COMMANDER: "the incident commander",
    Authority.SAFETY_OFFICER: "the safety officer",
    Authority.OFFICER: "any officer",
    Authority.ANY_MEMBER: "any member",
}
_CHANNELS = {
    ChannelOrder.ALL: "on all of the incident's channels",
    ChannelOrder.PRIMARY: "on the primary channel only",
    ChannelOrder.PRIMARY_THEN_ALL: "on the primary channel first, then on all",
}
_STARTS = {
    HornStart.WITH_ORDER: "with the order",
    HornStart.WITH_MESSAGE: "with the message",
    HornStart.AFTER_MESSAGE: "after the message",
    HornStart.AFTER_RADIO: "after the radio",
}
_SOUNDED_BY = {
    SoundedBy.ALL: "all units",
    SoundedBy.ENGINES: "engines",
    SoundedBy.DESIGNATED: "designated units",
}
_SILENCE_ENDS = {
    SilenceEnd.PAR_COMPLETE: "until the PAR is complete",
    SilenceEnd.RESOLVED: "until the emergency is resolved or Command lifts it",
    SilenceEnd.COMMAND: "until Command lifts it",
}
_PAR_ORDERS = {ParOrder.HOT_ZONE_FIRST: "hot zone first, then warm", ParOrder.BY_UNIT: "unit by unit"}


@dataclass(frozen=True)
class Line:
    label: str
    text: str
    assumed: bool = False


def seconds(amount: float) -> str:
    return f"{round(amount, 2):g} s"


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def listed(words: Iterable[str], last: str = "and") -> str:
    *others, final = list(words) or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def tone(tone: Tone) -> str:
    """What it sounds like."""
    hertz = listed(f"{frequency:g}" for frequency in tone.frequencies)
    segment = f"{tone.segment * 1000:g} ms"
    return {
        ToneShape.STEADY: f"steady at {hertz} Hz",
        ToneShape.ALTERNATING: f"alternating {hertz} Hz, {segment} each",
        ToneShape.PULSED: f"{hertz} Hz, {segment} on and off",
        ToneShape.SWEEP: f"sweeping between {hertz} Hz, {segment} each way",
        ToneShape.RECORDING: f"recording {tone.recording[:8]}",
    }[tone.shape]


def step(spec: ProcedureSpec, step: RadioStep) -> str:
    repeats = f", {times(step.times)}" if step.times > 1 else ""
    if step.say:
        return f"“{step.say}”{' in a recorded voice' if step.recording else ''}{repeats}"
    sound = tones_of(spec)[step.tone]
    kind = sound.name if sound in spec.tones and sound.name else sound.key
    name = f"{step.name} ({kind})" if step.name else kind if "tone" in kind.lower() else f"{kind} tone"
    return f"{name} for {seconds(step.seconds)}{repeats}"


def authority(signal: Signal) -> str:
    return capital(_who(signal.ordered_by))


def radio(spec: ProcedureSpec, signal: Signal) -> str:
    if not (part := signal.radio):
        return "Nothing is sent on the radio."
    script = capital("; then ".join(step(spec, each) for each in part.steps))
    script += "" if script.endswith((".”", "!”", "?”")) else "."
    apart = f", {seconds(part.pause)} apart" if part.plays > 1 else ""
    return f"{script} Played {times(part.plays)}{apart}, {_CHANNELS[part.channels]}."


def pattern(horn: HornPattern) -> str:
    """The blasts alone: "3 blasts of 2 s, 1 s apart"."""
    if len(horn.blasts) == 1:
        cycle = f"one blast of {seconds(horn.blasts[0])}"
    else:
        lengths = horn.blasts if len(set(horn.blasts)) > 1 else horn.blasts[:1]
        cycle = f"{len(horn.blasts)} blasts of {listed(map(seconds, lengths))}, {seconds(horn.gap)} apart"
    return cycle if horn.cycles == 1 else f"{cycle}, {_cycles(horn)}, with {seconds(horn.rest)} of rest"


def horn(signal: Signal) -> str:
    if not (part := signal.horn):
        return "No horn is sounded."
    text = f"{capital(_SOUNDED_BY[part.sounded_by])}, {part.instrument}: {pattern(part)}"
    text += f", starting {_STARTS[part.starts]}."
    return f"{text} At least {seconds(part.silence)} of silence before a repeat." if part.silence else text


def signal(spec: ProcedureSpec, signal: Signal) -> list[Line]:
    """The whole signal in a few lines. A line is `assumed` if any value in it is."""
    marked = {path.partition(".")[0] for path in signal.assumed}
    confirms = " Command then confirms it, or gives other orders." if signal.command_confirms else ""
    lines = {
        "ordered_by": ("Ordered by", f"{authority(signal)}.{confirms}"),
        "prompt": ("Prompt", signal.prompt),
        "radio": ("Radio", radio(spec, signal)),
        "horn": ("Horn", horn(signal)),
    }
    return [Line(label, text, key in marked) for key, (label, text) in lines.items() if text]


def values(signal: Signal) -> dict[str, Line]:
    """Each single value that has an effect, by the path that marks it as assumed."""
    found = [
        ("name", "name", signal.name),
        ("purpose", "meaning", PURPOSES[signal.purpose]),
        ("ordered_by", "ordered by", _who(signal.ordered_by)),
        ("command_confirms", "Command confirms", "yes" if signal.command_confirms else "no"),
        ("prompt", "prompt", signal.prompt and f"“{signal.prompt}”"),
        *(_radio_values(signal.radio) if signal.radio else ()),
        *(_horn_values(signal.horn) if signal.horn else ()),
    ]
    return {
        path: Line(label, text, any(_overlap(path, marked) for marked in signal.assumed))
        for path, label, text in found
        if text
    }


def assumed(signal: Signal) -> list[Line]:
    return [line for line in values(signal).values() if line.assumed]


def _overlap(path: str, other: str) -> bool:
    return f"{path}.".startswith(f"{other}.") or other.startswith(f"{path}.")


def _who(authorities: Iterable[Authority]) -> str:
    given = set(authorities)
    return listed((words for each, words in _AUTHORITIES.items() if each in given), "or")


def _cycles(horn: HornPattern) -> str:
    if horn.cycles:
        return times(horn.cycles)
    return f"until stopped (at most {limits.SIGNAL_SECONDS // 60} minutes or {limits.BLASTS} blasts)"


def _radio_values(radio: Radio) -> Iterator[tuple[str, str, str]]:
    for index, part in enumerate(radio.steps):
        path, label = f"radio.steps.{index}", f"step {index + 1}"
        yield f"{path}.tone", f"{label} tone", part.tone
        yield f"{path}.name", f"{label} tone name", part.name
        yield f"{path}.seconds", f"{label} length", part.tone and seconds(part.seconds)
        yield f"{path}.say", f"{label} wording", part.say and f"“{part.say}”"
        yield f"{path}.recording", f"{label} voice", part.recording and f"recording {part.recording[:8]}"
        yield f"{path}.times", f"{label} is sent", times(part.times)
    yield "radio.plays", "radio plays", times(radio.plays)
    yield "radio.pause", "pause between plays", seconds(radio.pause) if radio.plays > 1 else ""
    yield "radio.channels", "channels", _CHANNELS[radio.channels].removeprefix("on ")


def _horn_values(horn: HornPattern) -> Iterator[tuple[str, str, str]]:
    alike = len(horn.blasts) > 1 and len(set(horn.blasts)) == 1
    lengths = (
        f"{len(horn.blasts)} × {seconds(horn.blasts[0])}" if alike else listed(map(seconds, horn.blasts))
    )
    yield "horn.blasts", "horn", lengths
    yield "horn.gap", "gap between blasts", seconds(horn.gap) if len(horn.blasts) > 1 else ""
    yield "horn.cycles", "horn pattern sounds", _cycles(horn)
    yield "horn.rest", "rest between cycles", seconds(horn.rest) if horn.cycles != 1 else ""
    yield "horn.starts", "horn starts", _STARTS[horn.starts]
    yield "horn.sounded_by", "horn sounded by", _SOUNDED_BY[horn.sounded_by]
    yield "horn.silence", "silence before a repeat", seconds(horn.silence) if horn.silence else ""
    yield "horn.instrument", "instrument", horn.instrument


def rules(rules: Rules) -> list[Line]:
    """Only the rules that the procedure has. No two lines share a label."""
    found: list[tuple[str, str]] = []
    if silence := rules.radio_silence:
        found += [("Radio silence", f"From {_occasions(silence.starts_on)}, {_SILENCE_ENDS[silence.until]}.")]
    if rules.par:
        found += [("PAR", _par(rules.par))]
    if rules.mayday:
        found += _mayday(rules.mayday)
    if reentry := rules.reentry:
        found += [("Re-entry", f"Only on the word of {_who(reentry.authority)}. {reentry.instruction}")]
    found += [(label, _numbered(items)) for label, items in checklists(rules).items()]
    return [Line(label, text.strip()) for label, text in found if text.strip()]


def checklists(rules: Rules) -> dict[str, list[str]]:
    """The items of each, under the label that `rules()` gives it."""
    return {
        "MAYDAY checklist": [item.label for item in rules.mayday.checklist] if rules.mayday else [],
        "After an evacuation": [item.label for item in rules.evacuation_checklist],
    }


def _occasions(purposes: Iterable[Purpose]) -> str:
    return listed((PURPOSES[purpose] for purpose in purposes), "or")


def _numbered(items: Iterable[str]) -> str:
    return " ".join(f"{number}. {item.rstrip('.')}." for number, item in enumerate(items, 1))


def _par(par: ParRule) -> str:
    when = [f"after {_occasions(par.triggers)}"] if par.triggers else []
    when += [f"every {par.interval_minutes} min"] if par.interval_minutes else []
    cad = " Its time of completion is noted in CAD." if par.note_in_cad else ""
    return f"Taken {listed(when) or 'on demand'}, {_PAR_ORDERS[par.order]}.{cad} {par.instruction}"


def _mayday(rule: MaydayRule) -> list[tuple[str, str]]:
    duties = [
        (rule.when_missing, "Anyone missing at a PAR calls for a MAYDAY."),
        (rule.risk_assessment, f"The risk is assessed before the {rule.team_name} goes in."),
        (not rule.risk_assessment and rule.team_name != "RIT", f"The rescue team is the {rule.team_name}."),
        (rule.backup_team, f"A backup {rule.team_name} is named once the first is deployed."),
        (rule.clear_signal, f"Clearing is broadcast with the signal {rule.clear_signal}."),
        (rule.instruction, rule.instruction),
    ]
    alarm = rule.pass_alarm_seconds
    return [
        ("MAYDAY", " ".join(words for applies, words in duties if applies)),
        ("MAYDAY report", ", ".join(item.label for item in rule.report_fields)),
        ("PASS alarm", f"One that sounds for over {seconds(alarm)} is checked." if alarm else ""),
    ]
