"""Signals and rules in plain words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from sops.signals import keys, limits
from sops.signals.spec import (
    AUTHORITY,
    CHANNEL_ORDER,
    FOLLOWS,
    HORN_START,
    PAR_ORDER,
    PURPOSE,
    SOUNDED_BY,
    Authority,
    Follows,
    HornPattern,
    Level,
    ParRule,
    ProcedureSpec,
    RadioStep,
    Rules,
    Signal,
    Tone,
    ToneShape,
)
from sops.signals.tones import tones_of

PURPOSES = PURPOSE.words
# Within a sentence.
RULE_NAMES = {name: key.label.lower() for name, key in keys.keys_of(Rules).items()} | {
    "par": "the PAR",
    "mayday": "a MAYDAY",
    "evacuation_checklist": "duties after an evacuation",
    "priority_words": "priority words",
}
_ON_AND_OFF_FROM = 5  # Fewer blasts than this are counted by whoever hears them.
_UNTIL_STOPPED = f"until stopped (at most {limits.SIGNAL_SECONDS // 60} minutes or {limits.BLASTS} blasts)"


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
    part = signal.radio
    if not part:
        return "Nothing is sent on the radio."
    script = capital("; then ".join(step(spec, each) for each in part.steps))
    script += "" if script.endswith((".”", "!”", "?”")) else "."
    apart = f", {seconds(part.pause)} apart" if part.plays > 1 else ""
    return f"{script} Played {times(part.plays)}{apart}, on {CHANNEL_ORDER.words[part.channels]}."


def pattern(horn: HornPattern) -> str:
    """The blasts alone: "3 blasts of 2 s, 1 s apart"."""
    if len(horn.blasts) == 1 and (horn.cycles or 0) >= _ON_AND_OFF_FROM:
        total = seconds((horn.cycles or 0) * (horn.blasts[0] + horn.rest))
        return f"{seconds(horn.blasts[0])} on, {seconds(horn.rest)} off for {total} ({horn.cycles} blasts)"
    if len(horn.blasts) == 1:
        cycle = f"one blast of {seconds(horn.blasts[0])}"
    else:
        lengths = horn.blasts if len(set(horn.blasts)) > 1 else horn.blasts[:1]
        cycle = f"{len(horn.blasts)} blasts of {listed(map(seconds, lengths))}, {seconds(horn.gap)} apart"
    repeats = times(horn.cycles) if horn.cycles else _UNTIL_STOPPED
    return cycle if horn.cycles == 1 else f"{cycle}, {repeats}, with {seconds(horn.rest)} of rest"


def horn(signal: Signal) -> str:
    part = signal.horn
    if not part:
        return "No horn is sounded."
    text = f"{capital(SOUNDED_BY.words[part.sounded_by])}, {part.instrument}: {pattern(part)}"
    text += f", starting {HORN_START.words[part.starts]}."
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
        "purpose": ("Means", meaning(signal)),
    }
    return [Line(label, text, key in marked) for key, (label, text) in lines.items() if text]


def meaning(signal: Signal) -> str:
    parts = [capital(PURPOSES[signal.purpose])]
    if signal.level is not Level.EVACUATE:
        parts.append(f"at the level “{signal.level}”")
    if signal.main:
        parts.append("on the red button")
    if signal.follows is not Follows.NOTHING:
        parts.append(f"due after {FOLLOWS.words[signal.follows]}")
    if signal.every_minutes:
        parts.append(f"due every {signal.every_minutes} min")
    return f"{', '.join(parts)}."


def values(signal: Signal) -> dict[str, Line]:
    """Each single value that has an effect, by the path that marks it as assumed."""
    return {
        path: Line(label, text, any(_overlap(path, marked) for marked in signal.assumed))
        for path, label, text in _values(signal)
        if text
    }


def _values(group: Any, path: str = "", label: str = "") -> Iterator[tuple[str, str, str]]:
    """A group's own values come before those of its parts."""
    declared = keys.keys_of(group.__class__).items()
    for name, key in sorted(declared, key=lambda pair: isinstance(pair[1].value, keys.Group)):
        value = getattr(group, name)
        if isinstance(key.value, keys.Group):
            yield from _values(value, f"{path}{name}.") if value else ()
        elif isinstance(key.value, keys.Many) and isinstance(key.value.of, keys.Group):
            for index, part in enumerate(value):
                yield from _values(part, f"{path}{name}.{index}.", f"{key.called} {index + 1} ")
        elif key.called and key.applies(group):
            yield path + name, label + key.called, in_words(key.value, value)


def in_words(declared: keys.Value, value: Any) -> str:
    """Empty for a value that is not given."""
    match declared:
        case keys.Flag():
            return "yes" if value else "no"
        case keys.Number() if value is None and declared.or_word:
            return _UNTIL_STOPPED
        case _ if not value:
            return ""
        case keys.Words(quoted=True):
            return f"“{value}”"
        case keys.Digest():
            return f"recording {value[:8]}"
        case keys.Number():
            return f"{round(value, 2):g} {declared.unit}" if declared.unit else times(value)
        case keys.Choice():
            return declared.words[value]
        case keys.Many():
            return _list_in_words(declared.of, value)
    return str(value)


def _list_in_words(declared: keys.Value, items: tuple[Any, ...]) -> str:
    if declared is AUTHORITY:
        return _who(items)
    if isinstance(declared, keys.Group):
        return ", ".join(item.label for item in items)
    if items[1:] and len(set(items)) == 1:
        return f"{len(items)} × {in_words(declared, items[0])}"
    last = "or" if isinstance(declared, keys.Choice) else "and"
    return listed((in_words(declared, item) for item in items), last)


def assumed(signal: Signal) -> list[Line]:
    return [line for line in values(signal).values() if line.assumed]


def _overlap(path: str, other: str) -> bool:
    return f"{path}.".startswith(f"{other}.") or other.startswith(f"{path}.")


def _who(authorities: Iterable[Authority]) -> str:
    given = set(authorities)
    return listed((words for each, words in AUTHORITY.words.items() if each in given), "or")


def rules(rules: Rules) -> list[Line]:
    """Only the rules that the procedure has. No two lines share a label."""
    found: list[Line] = []
    for name, key in keys.keys_of(Rules).items():
        rule = getattr(rules, name)
        if rule and isinstance(key.value, keys.Group):
            found += _lines_of(rule, key.called)
    found += [Line(label, _numbered(items)) for label, items in checklists(rules).items()]
    return [line for line in found if line.text]


def _lines_of(rule: Any, label: str) -> list[Line]:
    """One line of its keys' sentences, and then one for each key that is called something of its own."""
    sentences = [_when_a_par_is_taken(rule)] if isinstance(rule, ParRule) else []
    own_lines = []
    for name, key in keys.keys_of(rule.__class__).items():
        value = getattr(rule, name)
        if not (value and key.applies(rule) and (key.says or key.called)):
            continue
        sentence = (key.says or "{value}").format(value=in_words(key.value, value), **vars(rule))
        if key.called:
            own_lines.append(Line(key.called, sentence))
        else:
            sentences.append(sentence)
    return [Line(label, " ".join(sentences)), *own_lines]


def checklists(rules: Rules) -> dict[str, list[str]]:
    """The items of each, under the label that `rules()` gives it."""
    return {
        "MAYDAY checklist": [item.label for item in rules.mayday.checklist] if rules.mayday else [],
        "After an evacuation": [item.label for item in rules.evacuation_checklist],
    }


def _numbered(items: Iterable[str]) -> str:
    return " ".join(f"{number}. {item.rstrip('.')}." for number, item in enumerate(items, 1))


def _when_a_par_is_taken(par: ParRule) -> str:
    when = [f"after {_list_in_words(PURPOSE, par.triggers)}"] if par.triggers else []
    when += [f"every {par.interval_minutes} min"] if par.interval_minutes else []
    return f"Taken {listed(when) or 'on demand'}, {PAR_ORDER.words[par.order]}."


def differing_rules(rules: Rules, other: Rules) -> list[str]:
    """The names of the rules that both have, and that are not the same."""
    return [
        RULE_NAMES[name]
        for name, rule in vars(rules).items()
        if rule and getattr(other, name) not in (None, (), rule)
    ]
