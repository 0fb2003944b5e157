"""Tones, wording, plays and pauses, and each channel. What is required is read from the SOP itself."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from incidents import kinds
from incidents.review.conformance import delivery
from incidents.review.conformance.rows import Row, Verdict, is_assumed, worst
from incidents.review.replay.performances import STATUSES, Lane, OrderRecord, Outcome
from incidents.review.replay.record import duration
from sops.signals import describe
from sops.signals.spec import ChannelOrder, ProcedureSpec, Radio, RadioStep, Signal
from sops.signals.timeline import Cue
from sops.signals.wording import fill


@dataclass(frozen=True)
class Due:
    """One sounding of one step that the SOP asks for, and the cue that the order had in its place."""

    number: int
    step: RadioStep
    play: int
    index: int
    cue: Cue | None

    def on(self, lane: Lane) -> Outcome:
        if self.cue is None or (self.cue.primary_only and not lane.data["primary"]):
            return Outcome("missed")
        return lane.outcome(self.index)


def judge(order: OrderRecord, spec: ProcedureSpec, signal: Signal) -> Iterator[Row]:
    if signal.radio is None or order.placed.data["only"] == "horn":
        return
    dues = dues_of(order, signal.radio)
    for number, step in enumerate(signal.radio.steps):
        yield _step(order, spec, signal, step, [due for due in dues if due.number == number])
    yield _plays(order, signal, signal.radio, dues)
    yield from _channels(order, signal, signal.radio, dues)


def dues_of(order: OrderRecord, radio: Radio) -> list[Due]:
    cues = _script(order)
    steps = [(number, step) for number, step in enumerate(radio.steps) for _ in range(step.times)]
    asked = [(number, step, play) for play in range(1, radio.plays + 1) for number, step in steps]
    return [Due(*due, *(cues[place] if place < len(cues) else (0, None))) for place, due in enumerate(asked)]


def best(order: OrderRecord, due: Due) -> Outcome:
    """The best news of it from any channel that had it."""
    if due.cue is None:
        return Outcome("missed")
    found = [due.on(lane) for lane in order.radios if lane.data["primary"] or not due.cue.primary_only]
    told = [outcome for outcome in found if outcome.steps]
    return min(told, key=lambda outcome: STATUSES.index(outcome.status), default=Outcome("none"))


def _script(order: OrderRecord) -> list[tuple[int, Cue]]:
    cues = list(enumerate(order.timeline.radio))
    return cues[1:-1] if order.facts.drill else cues  # A drill is announced before and after.


def _step(
    order: OrderRecord, spec: ProcedureSpec, signal: Signal, step: RadioStep, dues: Sequence[Due]
) -> Row:
    outcomes = [best(order, due) for due in dues]
    words = step.say and fill(step.say, order.facts)
    faults = []
    for due, outcome in zip(dues, outcomes, strict=True):
        if due.cue is None:
            faults.append("It was left out of the order.")
        elif due.cue.tone != step.tone or (words and due.cue.text != words):
            had = f"the tone {due.cue.tone}" if due.cue.tone else f"“{due.cue.text}”"
            faults.append(f"The order had {had} in its place.")
        elif step.tone and not delivery.is_near(
            seconds := outcome.seconds if outcome.is_measured else due.cue.seconds, step.seconds
        ):
            faults.append(f"It lasted {duration(seconds)}.")
    lengths = dict.fromkeys(duration(one.seconds) for one in outcomes if one.is_measured and step.tone)
    measured = [f"Length: {describe.listed(lengths)}."] if lengths and not faults else []
    actual = [delivery.tally(outcomes, "tone" if step.tone else "message"), *measured, *dict.fromkeys(faults)]
    return Row(
        "tone" if step.tone else "wording",
        order.title,
        describe.capital(describe.step(spec, replace(step, say=words))),
        Verdict.DEVIATED if faults else delivery.verdict_of(outcomes),
        " ".join(actual),
        delivery.steps_of(outcomes) or [order.placed],
        assumed=is_assumed(signal, f"radio.steps.{dues[0].number}"),
    )


def _plays(order: OrderRecord, signal: Signal, radio: Radio, dues: Sequence[Due]) -> Row:
    plays = [[best(order, due) for due in dues if due.play == play] for play in range(1, radio.plays + 1)]
    verdicts = [delivery.verdict_of(play) for play in plays]
    actual = [f"{verdicts.count(Verdict.MET)} of {len(plays)} on record as played in full."]
    if len(_script(order)) > len(dues):
        verdicts.append(Verdict.DEVIATED)
        actual.append("The order held more than the SOP prescribes.")
    pauses = list(_pauses(order, dues))
    if pauses:
        verdicts += [Verdict.DEVIATED for pause in pauses if not delivery.is_near(pause, radio.pause)]
        actual.append(f"Pause: {describe.listed(dict.fromkeys(map(duration, pauses)))}.")
    elif len(plays) > 1:
        actual.append("The pause was not measured.")
    if order.takeovers:
        actual.append("Another worker took over during the signal.")
    apart = f", {describe.seconds(radio.pause)} apart" if radio.plays > 1 else ""
    return Row(
        "plays",
        order.title,
        f"Played {describe.times(radio.plays)}{apart}.",
        worst(verdicts),
        " ".join(actual),
        [*delivery.steps_of(one for play in plays for one in play), *order.takeovers] or [order.placed],
        assumed=is_assumed(signal, "radio.plays", *(["radio.pause"] if apart else [])),
    )


def _pauses(order: OrderRecord, dues: Sequence[Due]) -> Iterator[float]:
    """Each is measured on one channel, since channels that waited their turns do not keep the same time."""
    for last, first in (pair for pair in pairwise(dues) if pair[0].play != pair[1].play):
        for lane in order.radios:
            if (before := last.on(lane)).is_measured and (after := first.on(lane)).is_measured:
                yield after.start - before.end
                break


def _channels(order: OrderRecord, signal: Signal, radio: Radio, dues: Sequence[Due]) -> Iterator[Row]:
    first_shared = {ChannelOrder.ALL: 1, ChannelOrder.PRIMARY_THEN_ALL: 2}.get(
        radio.channels, radio.plays + 1
    )
    shared = [due for due in dues if due.play >= first_shared]
    others = "The whole broadcast." if first_shared == 1 else "Every play after the first."
    assumed = is_assumed(signal, "radio.channels")
    for lane in order.radios:
        asked = dues if lane.data["primary"] else shared
        if lane.joined:
            asked = [due for due in asked if due.cue and _is_after(due.index, due.cue, lane)]
        outcomes = [due.on(lane) for due in asked]
        if outcomes:
            why, events = delivery.circumstances(order, lane, outcomes)
            required = "The whole broadcast, as the primary." if lane.data["primary"] else others
            actual = f"{delivery.tally(outcomes, 'cue')} {why}".strip()
            cited = [*delivery.steps_of(outcomes), *events] or [order.placed]
            verdict = delivery.verdict_of(outcomes)
            yield Row("channel", order.title, required, verdict, actual, cited, lane.name, assumed)
    used = {lane.name for lane in order.radios}
    for name in (channel["name"] for channel in order.channels if shared and channel["name"] not in used):
        actual = "It was in use, and the order left it out."
        yield Row("channel", order.title, others, Verdict.DEVIATED, actual, [order.placed], name, assumed)


def _is_after(index: int, cue: Cue, lane: Lane) -> bool:
    """A channel that is added late owes only the cues that were still to come."""
    recorded = [step.data["index"] for step in lane.steps if step.kind != kinds.STEP_MANUAL]
    return (
        index >= min(recorded) if recorded else bool(lane.joined and cue.start >= lane.joined.data["offset"])
    )
