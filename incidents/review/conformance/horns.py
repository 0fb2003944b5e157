"""Each horn's pattern, and the silence before a repeat. What is required is read from the SOP itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.orders import scheduling
from incidents.review.conformance import delivery, radio
from incidents.review.conformance.rows import Row, Verdict, is_assumed, met_if, worst
from incidents.review.replay.performances import Lane, OrderRecord, Outcome
from incidents.review.replay.record import duration
from sops.signals import describe
from sops.signals.spec import HornPattern, HornStart, Signal, SoundedBy

Fault = tuple[Verdict, str]


@dataclass(frozen=True)
class LastBlast:
    ended: datetime
    step: RecordedEvent
    purpose: str


def judge(order: OrderRecord, signal: Signal, earlier: LastBlast | None) -> Iterator[Row]:
    horn = signal.horn
    if horn is None or order.placed.data["only"] == "radio":
        return
    assumed = is_assumed(signal, "horn")
    start = _due_at(order, signal, horn)
    starts = describe.values(signal)["horn.starts"].text
    required = f"{describe.capital(describe.pattern(horn))}, starting {starts}."
    for lane in order.horns:
        outcomes = _outcomes(order, lane, horn)
        if outcomes:
            faults = [*_shape(lane, horn, outcomes), *_timing(lane, outcomes, start)]
            if horn.cycles and len(order.timeline.horn) > horn.cycles * len(horn.blasts):
                faults.append((Verdict.DEVIATED, "The order held more blasts than the SOP prescribes."))
            known = list(outcomes.values())
            why, events = delivery.circumstances(order, lane, known)
            words = [delivery.tally(known, "blast"), _lengths(known), *(text for _, text in faults[:3]), why]
            verdict = worst([delivery.verdict_of(known), *(verdict for verdict, _ in faults)])
            cited = [*delivery.steps_of(known), *events] or [order.placed]
            actual = " ".join(filter(None, words))
            yield Row("horn", order.title, required, verdict, actual, cited, lane.name, assumed)
    # A horn that an earlier order was still sounding is judged under that one.
    used = {*(lane.data["crew"] for lane in order.horns), *order.placed.data.get("already_sounding", ())}
    for crew in order.crews:
        if _must_sound(crew, horn) and crew["crew"] not in used:
            actual = "It was on scene, and the order left it out."
            name = crew["name"]
            yield Row("horn", order.title, required, Verdict.DEVIATED, actual, [order.placed], name, assumed)
    if order.horns and horn.silence and earlier and earlier.purpose == order.placed.data["purpose"]:
        yield _silence(order, signal, horn, earlier)


def last_blast(order: OrderRecord) -> LastBlast | None:
    """When the order's horns are last known to have sounded."""
    ends = []
    for lane in order.horns:
        heard = [step for step in lane.steps if step.kind in {kinds.STEP_CONFIRMED, kinds.STEP_STOPPED}]
        last = next((step for step in reversed(heard) if step.data["seconds"]), None)
        if last:
            ended = last.at + timedelta(seconds=last.data["seconds"])
            ends.append(LastBlast(ended, last, order.placed.data["purpose"]))
    return max(ends, key=lambda blast: blast.ended, default=None)


def _must_sound(crew: Mapping[str, Any], horn: HornPattern) -> bool:
    if crew.get("split_from"):
        return False
    by = horn.sounded_by
    return by is SoundedBy.ALL or (
        crew["kind"] == "engine" if by is SoundedBy.ENGINES else crew["designated"]
    )


def _outcomes(order: OrderRecord, lane: Lane, horn: HornPattern) -> dict[int, Outcome]:
    """By index, each blast that this horn owed."""
    planned = len(order.timeline.horn)
    size = len(horn.blasts)
    outcomes = {
        index: lane.outcome(index, continuous=size == 1) if index < planned else Outcome("missed")
        for index in range(horn.cycles * size if horn.cycles else max(planned, size))
    }
    first = _first_owed(order, lane)
    owed = {index: outcome for index, outcome in outcomes.items() if index >= first}
    if horn.cycles is None and order.stop:  # Stop is how it is meant to end, once it has sounded in full.
        cut = min(
            (index for index, one in owed.items() if one.status in {"stopped", "none"}), default=planned
        )
        owed = {index: outcome for index, outcome in owed.items() if index < max(cut, first + size)}
    return owed


def _first_owed(order: OrderRecord, lane: Lane) -> float:
    if lane.joined is None:
        return 0
    recorded = [step.data["index"] for step in lane.steps if step.kind != kinds.STEP_MANUAL]
    left = scheduling.joined(scheduling.slots(order.timeline, "horn", False), lane.joined.data["offset"])
    return min(recorded or [slot.index for slot in left], default=float("inf"))


def _lengths(outcomes: Sequence[Outcome]) -> str:
    lengths = dict.fromkeys(duration(outcome.seconds) for outcome in outcomes if outcome.is_measured)
    return f"Length: {describe.listed(lengths)}." if lengths else ""


def _shape(lane: Lane, horn: HornPattern, outcomes: Mapping[int, Outcome]) -> Iterator[Fault]:
    size = len(horn.blasts)
    for index, outcome in outcomes.items():
        required = horn.blasts[index % size]
        remainder = lane.joined and size == 1 and index == min(outcomes)
        if outcome.is_measured and not remainder and not delivery.is_near(outcome.seconds, required):
            if outcome.doubtful and outcome.seconds < required:
                yield Verdict.NO_EVIDENCE, f"The rest of blast {index + 1} is unknown."
            else:
                yield Verdict.DEVIATED, f"Blast {index + 1} lasted {duration(outcome.seconds)}."
    for (index, one), (_, next_one) in pairwise(outcomes.items()):
        required = horn.gap if (index + 1) % size else horn.rest
        gap = next_one.start - one.end
        certain = one.is_measured and next_one.is_measured and not (size == 1 and next_one.doubtful)
        if certain and not delivery.is_near(gap, required):
            yield Verdict.DEVIATED, f"The gap after blast {index + 1} was {duration(gap)}."


def _timing(lane: Lane, outcomes: Mapping[int, Outcome], due: tuple[float, float]) -> Iterator[Fault]:
    """A replay after a takeover does not make the start late: it is the first sounding that counts."""
    first = outcomes.get(0)
    if lane.joined or first is None or not first.is_measured:
        return
    began = next(step for step in first.steps if step.kind in {kinds.STEP_CONFIRMED, kinds.STEP_UNKNOWN})
    early = due[0] - began.data["offset"]
    late = began.data["offset"] - due[1]
    if max(early, late) > delivery.START_SECONDS:
        yield Verdict.DEVIATED, f"It began {duration(max(early, late))} {'late' if late > 0 else 'early'}."


def _due_at(order: OrderRecord, signal: Signal, horn: HornPattern) -> tuple[float, float]:
    """The earliest and the latest offset at which the SOP has the first blast, given what the radio did."""
    due = order.timeline.radio[0].end if order.facts.drill and order.timeline.radio else -order.latency
    dues = [one for one in radio.dues_of(order, signal.radio) if one.cue] if signal.radio else []
    anchors = dues[-1:] if horn.starts is HornStart.AFTER_RADIO else [one for one in dues if one.step.say]
    if horn.starts is not HornStart.WITH_ORDER and anchors and (cue := anchors[0].cue):
        sent = radio.best(order, anchors[0])
        due = cue.start if horn.starts is HornStart.WITH_MESSAGE else cue.end
        if sent.is_measured and horn.starts is HornStart.WITH_MESSAGE:
            return due, sent.start  # With the message's first sounding, or with its replay.
        due += sent.start - cue.start if sent.is_measured else 0
    held_back = (
        order.timeline.horn[0].start if horn.silence and order.number > 1 and order.timeline.horn else due
    )
    return due, max(due, held_back)


def _silence(order: OrderRecord, signal: Signal, horn: HornPattern, earlier: LastBlast) -> Row:
    def quiet_before(step: RecordedEvent) -> float:
        return (step.at - earlier.ended).total_seconds()

    steps = sorted((step for lane in order.horns for step in lane.steps), key=lambda step: step.at)
    too_soon = {step.kind for step in steps if quiet_before(step) < horn.silence - delivery.TOLERANCE_SECONDS}
    first = next((step for step in steps if step.kind == kinds.STEP_CONFIRMED), None)
    if first:
        verdict = met_if(kinds.STEP_CONFIRMED not in too_soon)
        actual = f"{duration(quiet_before(first))} passed between the blasts."
        if verdict == Verdict.MET and kinds.STEP_UNKNOWN in too_soon:
            verdict = Verdict.NO_EVIDENCE
            actual = f"{actual} Another may have sounded in that time."
    else:
        verdict = Verdict.NO_EVIDENCE
        actual = "No blast of the repeat was measured."
    required = f"At least {describe.seconds(horn.silence)}."
    assumed = is_assumed(signal, "horn.silence")
    cited = [earlier.step, first or order.placed]
    return Row("horn_silence", order.title, required, verdict, actual, cited, assumed=assumed)
