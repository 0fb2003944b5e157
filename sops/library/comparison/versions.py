"""What changed between two versions, apart from the prose, in plain words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from sops.signals import describe
from sops.signals.spec import ProcedureSpec, RadioStep, Rules, Signal


@dataclass(frozen=True)
class Change:
    subject: str  # "Procedure", "Tones", "Rules", or a signal's name.
    text: str  # "horn: 60 s → 30 s"
    signal_key: str = ""


def changes(old: ProcedureSpec, new: ProcedureSpec) -> list[Change]:
    found = [Change("Procedure", text) for text in _differences(_heading(old), _heading(new))]
    found += [Change("Tones", text) for text in _differences(_tones(old), _tones(new))]
    before, after = ({signal.key: signal for signal in spec.signals} for spec in (old, new))
    for key, signal in (before | after).items():
        if key not in after:
            texts = ["signal removed"]
        elif key not in before:
            texts = [
                "signal added: " + " ".join(f"{n.label}: {n.text}" for n in describe.signal(new, signal))
            ]
        else:
            texts = list(_signal_changes(old, before[key], new, signal))
        found += [Change(signal.name, text, key) for text in texts]
    if [key for key in before if key in after] != [key for key in after if key in before]:
        was, now = (", ".join(signal.name for signal in spec.signals) for spec in (old, new))
        found.append(Change("Procedure", f"order of signals: {was} → {now}"))
    return found + [Change("Rules", text) for text in _rule_changes(old.rules, new.rules)]


def _rule_changes(old: Rules, new: Rules) -> list[str]:
    lists_before = describe.checklists(old)
    lists_after = describe.checklists(new)
    before, after = (
        {line.label: line.text for line in describe.rules(rules) if line.label not in lists_before}
        for rules in (old, new)
    )
    texts = list(_differences(before, after))
    for label, items in lists_before.items():
        texts += _list_changes(f"{label}: item", items, lists_after[label])
    if not texts and old != new:
        return ["changed in a way that reads the same, such as the key of a checklist item"]
    return texts


def _differences(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[str]:
    for label in {**before, **after}:
        was = before.get(label) or "none"
        now = after.get(label) or "none"
        if was != now:
            yield f"{label}: {was} → {now}"


def _heading(spec: ProcedureSpec) -> dict[str, str]:
    related = ", ".join(spec.related)
    return {"number": spec.number, "title": spec.title, "category": spec.category, "related": related}


def _tones(spec: ProcedureSpec) -> dict[str, str]:
    return {tone.key: describe.tone(tone) + (f" (“{tone.name}”)" if tone.name else "") for tone in spec.tones}


def _signal_changes(
    old_spec: ProcedureSpec, old: Signal, new_spec: ProcedureSpec, new: Signal
) -> Iterator[str]:
    told: list[str] = []  # Paths that are told whole here, and so not value by value below.
    if bool(old.horn) != bool(new.horn):
        told.append("horn.")
        yield f"horn: {describe.horn(old)} → {describe.horn(new)}"
    if bool(old.radio) != bool(new.radio):
        told.append("radio.")
        yield f"radio: {describe.radio(old_spec, old)} → {describe.radio(new_spec, new)}"
    elif old.radio and new.radio and _outline(old.radio.steps) != _outline(new.radio.steps):
        told.append("radio.steps.")
        yield from _list_changes(
            "step",
            [describe.step(old_spec, step) for step in old.radio.steps],
            [describe.step(new_spec, step) for step in new.radio.steps],
        )
    before, after = (
        {
            line.label: line
            for path, line in describe.values(signal).items()
            if not path.startswith(tuple(told))
        }
        for signal in (old, new)
    )
    yield from _differences(
        *({label: line.text for label, line in lines.items()} for lines in (before, after))
    )
    for label, line in after.items():
        if label in before and line.assumed != before[label].assumed:
            yield f"{label}: {'now marked as assumed' if line.assumed else 'no longer assumed'}"
    # A signal sounds different when its tone is redefined, though none of its own values has changed.
    used = {step.tone for step in new.radio.steps} if new.radio else set()
    sounds = {tone.key: describe.tone(tone) for tone in old_spec.tones if tone.key in used}
    for tone in new_spec.tones:
        if sounds.get(tone.key) not in (None, describe.tone(tone)):
            yield f"sound of {tone.key}: {sounds[tone.key]} → {describe.tone(tone)}"


def _outline(steps: tuple[RadioStep, ...]) -> list[bool]:
    return [bool(step.tone) for step in steps]


def _list_changes(noun: str, before: list[str], after: list[str]) -> Iterator[str]:
    for tag, i, i_end, j, j_end in SequenceMatcher(None, before, after).get_opcodes():
        if tag != "equal":
            yield from (f"{noun} {index + 1} removed: {before[index]}" for index in range(i, i_end))
            yield from (f"{noun} {index + 1} added: {after[index]}" for index in range(j, j_end))
