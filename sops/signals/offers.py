"""A proposal set beside a draft's own signals and rules: what the text adds, and where the two disagree."""

import itertools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from sops.signals import describe, format1, keys
from sops.signals.assumptions import MISSING, value_at
from sops.signals.proposing import Evidence, Proposal, propose
from sops.signals.spec import Authority, Level, ProcedureSpec, Rules, Signal

_OCCASIONS = ("triggers", "starts_on")
_DURATION = re.compile(r"sec|min|\d ?s\b", re.IGNORECASE)
_MARKUP = re.compile(r"~~[^~]*~~|\\(?=\W|_)|[*#]+")


@dataclass(frozen=True)
class Value:
    label: str
    proposed: str
    assumed: bool = False
    sentence: tuple[str, str, str] | None = None  # Before, at and after the words that state it.
    current: str = ""  # The draft's own, where that differs.
    id: str = ""  # "signal-key:path" or "rules:path", if it can be taken by itself.


@dataclass(frozen=True)
class Offer:
    """A signal or a rule. One that the draft lacks has an `id`, and is taken whole."""

    title: str
    values: list[Value]
    id: str = ""
    signal: Signal | None = None  # As proposed.
    draft_key: str = ""  # Of the draft's signal that stands for it.


@lru_cache(maxsize=8)
def proposal_for(text: str) -> Proposal:
    return propose(text)


def offers_for(spec: ProcedureSpec) -> list[Offer]:
    """Nothing is offered where the draft and its text agree."""
    proposal = proposal_for(spec.text)
    found = [_of_signal(spec, proposal, signal) for signal in proposal.signals]
    return [offer for offer in [*found, *_of_rules(spec, proposal)] if offer.values]


def disagreements(spec: ProcedureSpec) -> Iterator[str]:
    for offer in offers_for(spec):
        if offer.id and offer.signal:
            yield f"The text seems to prescribe “{offer.title}”, and the procedure has no such signal."
        for value in (one for one in offer.values if not (offer.id or one.assumed)):
            stated = f"the text says {value.proposed}"
            yield f"{offer.title}, {value.label}: {stated}, and the procedure has {value.current}."


def dropped(earlier_text: str, spec: ProcedureSpec) -> Iterator[str]:
    """What the procedure still has, though its text, which used to prescribe it, no longer does."""
    if earlier_text == spec.text:
        return
    before = proposal_for(earlier_text)
    now = proposal_for(spec.text)
    lost = []
    for old in before.signals:
        own = _counterpart(spec, old)
        new = next((signal for signal in now.signals if signal.key == old.key), None)
        if own and new:
            parts = [part for part in ("radio", "horn") if getattr(old, part) and getattr(own, part)]
            lost += [f"the {part} of {own.name}" for part in parts if not getattr(new, part)]
        elif own:
            lost.append(f"the signal {own.name}")
    for name, key in keys.keys_of(Rules).items():
        if getattr(before.rules, name) and getattr(spec.rules, name) and not getattr(now.rules, name):
            lost.append(f"the rule “{key.label}”")
    for what in lost:
        yield f"The text no longer seems to prescribe {what}, and the procedure still has it."


def accept(spec: ProcedureSpec, chosen: Collection[str], beside: Collection[Signal] = ()) -> ProcedureSpec:
    """The spec with the chosen offers and values. Raises `Invalid` if they do not go with the rest.

    A new signal takes no key or name of those `beside` it, which other procedures put on the same console.
    """
    proposal = proposal_for(spec.text)
    signals = {signal.key: signal for signal in spec.signals}
    rules = spec.rules
    for offer in offers_for(spec):
        ids = [one for one in (offer.id, *(value.id for value in offer.values)) if one and one in chosen]
        for path in (one.partition(":")[2] for one in ids):
            if offer.signal is None:
                rules = _with(rules, path, value_at(proposal.rules, path))
            elif offer.draft_key:
                signals[offer.draft_key] = _taking(signals[offer.draft_key], offer.signal, path)
            else:
                new = _apart_from([*signals.values(), *beside], offer.signal, spec.number)
                signals[new.key] = new
    return format1.from_data(format1.to_data(replace(spec, signals=tuple(signals.values()), rules=rules)))


def _apart_from(others: list[Signal], signal: Signal, number: str) -> Signal:
    taken = {other.key for other in others}
    candidates = (signal.key if count == 1 else f"{signal.key}-{count}" for count in itertools.count(1))
    named = any(other.name.casefold() == signal.name.casefold() for other in others)
    name = f"{signal.name} ({number})" if named else signal.name
    return replace(signal, key=next(key for key in candidates if key not in taken), name=name)


def _of_signal(spec: ProcedureSpec, proposal: Proposal, proposed: Signal) -> Offer:
    evidence = {one.path: one for one in proposal.evidence if one.signal == proposed.key}
    lines = describe.values(proposed)
    own = _counterpart(spec, proposed)
    if own is None:
        values = [
            Value(line.label, line.text, line.assumed, _sentence(spec.text, evidence.get(path)))
            for path, line in lines.items()
            if path in evidence or line.assumed
        ]
        return Offer(proposed.name, values, f"{proposed.key}:", proposed)
    # A value of the text may belong to another route of the same order, as by dispatch.
    routes = [one for one in spec.signals if (one.purpose, one.level) == (own.purpose, own.level)]
    mixed = sum(bool(one.radio) for one in routes) > 1
    differing = {}
    for path in (path for path in lines if path in evidence and path not in ("name", "purpose", "level")):
        by_count = path == "horn.blasts" and not _gives_lengths(spec.text, proposal, proposed)
        of_another = path != "ordered_by" and not all(
            _where_they_differ(one, proposed, path, by_count) for one in routes
        )
        unclear = of_another or (mixed and path.startswith("radio"))
        part = _where_they_differ(own, proposed, path, by_count)
        if part and part not in differing:
            differing[part] = Value(
                lines[path].label if part == path else part,
                _told(spec, proposed, part),
                unclear or (lines[path].assumed and not by_count),
                _sentence(spec.text, evidence[path]),
                _told(spec, own, part),
                f"{own.key}:{part}",
            )
    return Offer(own.name, list(differing.values()), "", proposed, own.key)


def _counterpart(spec: ProcedureSpec, proposed: Signal) -> Signal | None:
    """Evacuations go by their level. The main one stands for the gravest, whatever the draft calls that."""
    alike = [signal for signal in spec.signals if signal.purpose is proposed.purpose]
    if proposed.level is Level.WITHDRAW:
        alike = [signal for signal in alike if signal.level is Level.WITHDRAW]
    return min(alike, key=lambda signal: (not signal.main, -signal.level.rank), default=None)


def _where_they_differ(own: Signal, proposed: Signal, path: str, by_count: bool) -> str:
    """The path; or the whole part, where the draft's is of another shape; or nothing, if they agree."""
    part = path.partition(".")[0]
    stated = value_at(proposed, path)
    if by_count:
        return part if _blast_count(own) != _blast_count(proposed) else ""
    if path == "ordered_by":
        return "" if all(role.within(stated) == role.within(own.ordered_by) for role in Authority) else path
    if path.startswith("radio.steps.") and _outline(own) != _outline(proposed):
        name = path.rpartition(".")[2]
        steps = own.radio.steps if own.radio else ()
        return "" if any(_same(getattr(step, name), stated) for step in steps) else part
    current = value_at(own, path)
    if current is MISSING:
        return part
    return "" if _same(current, stated) else path


def _gives_lengths(text: str, proposal: Proposal, proposed: Signal) -> bool:
    """A phrase such as "three long blasts" states their number, though not their length."""
    cited = [
        one.phrase for one in proposal.evidence if (one.signal, one.path) == (proposed.key, "horn.blasts")
    ]
    return any(_DURATION.search(text[start:end]) for start, end in cited)


def _blast_count(signal: Signal) -> int:
    return len(signal.horn.blasts) if signal.horn else 0


def _outline(signal: Signal) -> list[bool]:
    return [bool(step.tone) for step in signal.radio.steps] if signal.radio else []


def _same(one: Any, other: Any) -> bool:
    """Letter case, punctuation and the order of a list of people make no difference."""
    if isinstance(one, str) and isinstance(other, str):
        return re.findall(r"\w+", one.casefold()) == re.findall(r"\w+", other.casefold())
    if isinstance(one, tuple) and one and isinstance(one[0], str):
        return set(one) == set(other)
    return one == other


def _told(spec: ProcedureSpec, signal: Signal, path: str) -> str:
    if path == "horn" and signal.horn and "horn.blasts" in signal.assumed:
        return f"{describe.pattern(signal.horn)} (lengths assumed)"
    if path == "horn":
        return describe.pattern(signal.horn) if signal.horn else "no horn"
    if path == "radio":
        return describe.radio(spec, signal).rstrip(".") if signal.radio else "no radio"
    line = describe.values(signal).get(path)
    return line.text if line else "none"


def _taking(own: Signal, proposed: Signal, path: str) -> Signal:
    """The marks of assumed values within the path come along with it."""

    def within(mark: str) -> bool:
        return f"{mark}.".startswith(f"{path}.")

    marks = [mark for mark in own.assumed if not within(mark)] + list(filter(within, proposed.assumed))
    return replace(_with(own, path, value_at(proposed, path)), assumed=tuple(marks))


def _of_rules(spec: ProcedureSpec, proposal: Proposal) -> Iterator[Offer]:
    evidence = {one.path: one for one in proposal.evidence if not one.signal}
    for name, rule_key in keys.keys_of(Rules).items():
        proposed = getattr(proposal.rules, name)
        own = getattr(spec.rules, name)
        values = []
        for field, key in keys.keys_of(proposed.__class__).items() if proposed else ():
            path = f"{name}.{field}"
            stated = getattr(proposed, field)
            text = describe.in_words(key.value, stated)
            sentence = _sentence(spec.text, evidence.get(path))
            if own is None and text and (sentence or isinstance(key.value, keys.Choice)):
                values.append(Value(key.label.lower(), text, sentence is None, sentence))
            elif own and sentence and not _covers(field, getattr(own, field), stated):
                current = describe.in_words(key.value, getattr(own, field)) or "none"
                values.append(Value(key.label.lower(), text, False, sentence, current, f"rules:{path}"))
        yield Offer(rule_key.label, values, "" if own else f"rules:{name}")


def _covers(field: str, current: Any, stated: Any) -> bool:
    """The text is read only for what follows an evacuation, and a rule may start on other things too."""
    return set(stated) <= set(current) if field in _OCCASIONS else _same(current, stated)


def _sentence(text: str, evidence: Evidence | None) -> tuple[str, str, str] | None:
    if evidence is None:
        return None
    start, end = evidence.sentence
    first, last = evidence.phrase
    before, phrase, after = (
        _MARKUP.sub("", part) for part in (text[start:first], text[first:last], text[last:end])
    )
    return before[-300:], phrase[:600], after[:300]


def _with(value: Any, path: str, new: Any) -> Any:
    part, _, rest = path.partition(".")
    if rest:
        new = _with(value_at(value, part), rest, new)
    elif part in _OCCASIONS:
        new = tuple(dict.fromkeys([*getattr(value, part), *new]))
    if part.isdecimal():
        return tuple(new if place == int(part) else item for place, item in enumerate(value))
    return replace(value, **{part: new})
