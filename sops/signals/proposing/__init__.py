"""Proposes a procedure's signals and rules from its text. A value has its evidence, or is marked assumed."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from sops.signals import limits
from sops.signals.compiler import uncut_seconds
from sops.signals.proposing import authority, horn, radio, rules, timings, topics
from sops.signals.proposing.claims import Claim, Evidence, Findings
from sops.signals.proposing.sentences import Sentence, sentences
from sops.signals.spec import Level, Purpose, Rules, Signal
from sops.signals.wording import SAMPLE_FACTS

__all__ = ["Evidence", "Proposal", "propose"]

_SIGNALS = (
    Signal("evacuate", "Evacuate", (), Purpose.EVACUATION),
    Signal("withdraw", "Withdraw", (), Purpose.EVACUATION, level=Level.WITHDRAW),
    Signal("cease-work", "Cease work", (), Purpose.CEASE_WORK),
    Signal("resume", "Resume work", (), Purpose.RESUME),
    Signal("hazard-alert", "Hazard alert", (), Purpose.HAZARD_ALERT),
)
_NO_RULES = Rules()
_PRESCRIBED = ("words", "pattern", "continuous", "on", "tone", "tone_seconds")
_FALLBACK = re.compile(
    r"may elect|alternat(?:e|ive)(?:ly)?\b|\bif\b.{0,50}\b(?:fails?|lost|unavailable|inoperable)\b"
)
_FIRE_SERVICE = re.compile(
    rf"{authority.COMMANDER}|fire[- ]?(?:ground|fighter)|apparatus|air horn|\bcrews?\b|dispatch"
)


@dataclass(frozen=True)
class Proposal:
    signals: tuple[Signal, ...] = ()
    rules: Rules = _NO_RULES
    evidence: tuple[Evidence, ...] = ()


def propose(text: str) -> Proposal:
    read = sentences(text)
    claims = _claims_by_signal(read)
    signals = []
    evidence = []
    if _is_about_evacuating_crews(read, claims[topics.EVACUATE]):
        for blank in _SIGNALS:
            findings = Findings(blank.key, claims[blank.key])
            if blank.key == topics.EVACUATE or findings.about(*_PRESCRIBED):
                signals.append(_signal(blank, findings))
                evidence += findings.evidence
    found_rules, rule_evidence = rules.build(read, has_signal=bool(signals))
    return Proposal(tuple(signals), found_rules, tuple(dict.fromkeys(evidence + rule_evidence)))


def _claims_by_signal(read: list[Sentence]) -> dict[str, list[Claim]]:
    claims: dict[str, list[Claim]] = defaultdict(list)
    for sentence in read:
        if sentence.topic != topics.OTHER:
            claims[sentence.topic or topics.EVACUATE] += _claims_in(sentence)
    main = claims[topics.EVACUATE]
    fields = {each.field for each in main}
    is_only_quoted = not any(sentence.search("withdraw|retreat|orderly") for sentence in read)
    # Some departments call their only signal a withdrawal, or say "withdraw" in its message.
    if fields.isdisjoint(_PRESCRIBED) or (is_only_quoted and "words" not in fields):
        main += claims.pop(topics.WITHDRAW, [])
    # Where "abandon" is an order of its own, it is the gravest.
    main.sort(key=lambda each: "abandon" not in f"{each.sentence.lead} {each.value}".lower())
    return claims


def _claims_in(sentence: Sentence) -> list[Claim]:
    claims = [*radio.read(sentence), *horn.read(sentence), *timings.read(sentence)]
    claims += list(timings.doubts(sentence, claims))
    if _FALLBACK.search(f"{sentence.lead} {sentence.text}"):
        claims = [replace(each, sure=False) for each in claims]
    return [*claims, *authority.read(sentence)]


def _is_about_evacuating_crews(read: list[Sentence], claims: list[Claim]) -> bool:
    fields = {each.field for each in claims if each.value is not None}
    whole = " ".join(sentence.text for sentence in read)
    quoted = " ".join(quotation.words.lower() for sentence in read for quotation in sentence.quotations)
    about_leaving = " ".join(each.text for each in read if each.topic in (topics.EVACUATE, topics.WITHDRAW))
    is_signalled = not fields.isdisjoint((*_PRESCRIBED, "horn", "has_tone")) or any(
        each.field == "spoken" and each.sentence.search(topics.LEAVE) for each in claims
    )
    crew_mentions = len(topics.CREWS.findall(about_leaving + quoted))
    is_for_the_public = len(topics.PUBLIC.findall(whole + quoted)) >= max(crew_mentions, 2)
    if is_for_the_public and not re.search(r"air horn|\bpar\b|fire ?ground", about_leaving):
        return False
    return bool(is_signalled and about_leaving and _FIRE_SERVICE.search(whole))


def _signal(blank: Signal, findings: Findings) -> Signal:
    radio_part = radio.build(findings)
    signal = replace(
        blank,
        ordered_by=authority.build(findings),
        radio=radio_part,
        horn=horn.build(findings, has_radio=bool(radio_part)),
    )
    if uncut_seconds(signal, SAMPLE_FACTS) > limits.SIGNAL_SECONDS:
        signal = _shortened(signal)
        kept = [path for path in findings.assumed if path == "ordered_by"]
        findings.assumed = kept + [part for part in ("radio", "horn") if getattr(signal, part)]
    return replace(signal, assumed=tuple(dict.fromkeys(findings.assumed)))


def _shortened(signal: Signal) -> Signal:
    """Without repeats, and with a pattern that fits the limit on a signal's length."""
    if signal.radio:
        steps = tuple(replace(step, times=1) for step in signal.radio.steps)
        signal = replace(signal, radio=replace(signal.radio, steps=steps, plays=1))
    while signal.horn and uncut_seconds(signal, SAMPLE_FACTS) > limits.SIGNAL_SECONDS:
        blasts = signal.horn.blasts[:-1] if signal.horn.cycles == 1 else signal.horn.blasts
        signal = replace(signal, horn=replace(signal.horn, blasts=blasts, cycles=1) if blasts else None)
    return signal
