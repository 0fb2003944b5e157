"""What became of some steps, as a verdict and in words. Radio and horns share this."""

from collections import Counter
from collections.abc import Iterable, Sequence

from evacportal.audit.recorded import RecordedEvent
from evacportal.common.text import counted
from incidents import kinds
from incidents.orders.stopping import PRESSED
from incidents.review.conformance.rows import Verdict, worst
from incidents.review.replay.performances import STATUSES, Lane, OrderRecord, Outcome
from incidents.review.replay.record import duration
from sops.signals import describe

# A length, a gap or a pause is as prescribed within the larger of these.
TOLERANCE_SECONDS = 0.3
TOLERANCE_SHARE = 0.05
START_SECONDS = 2.0

_WORDS = {
    "confirmed": "confirmed by the device",
    "sent": "sent",
    "manual": "done by hand (not measured)",
    "unknown": "unknown",
    "none": "not recorded",
    "stopped": "stopped",
    "missed": "missed",
    "failed": "failed",
}


def is_near(actual: float, required: float) -> bool:
    return abs(actual - required) <= max(TOLERANCE_SECONDS, required * TOLERANCE_SHARE)


def verdict_of(outcomes: Iterable[Outcome]) -> Verdict:
    return worst(
        Verdict.MET
        if outcome.is_done
        else Verdict.NO_EVIDENCE
        if outcome.status in {"unknown", "none"}
        else Verdict.DEVIATED
        for outcome in outcomes
    )


def tally(outcomes: Sequence[Outcome], noun: str) -> str:
    """ "3 blasts confirmed by the device." or "Of 3 blasts, 1 missed and 2 failed." """
    counts = Counter(outcome.status for outcome in outcomes)
    if len(counts) == 1:
        return f"{counted(len(outcomes), noun)} {_WORDS[outcomes[0].status]}."
    parts = describe.listed(f"{counts[status]} {_WORDS[status]}" for status in STATUSES if counts[status])
    return f"Of {counted(len(outcomes), noun)}, {parts}."


def steps_of(outcomes: Iterable[Outcome]) -> list[RecordedEvent]:
    return list({step.seq: step for outcome in outcomes for step in outcome.steps}.values())


def circumstances(
    order: OrderRecord, lane: Lane, outcomes: Sequence[Outcome]
) -> tuple[str, list[RecordedEvent]]:
    """Why an output did not simply play as planned, and the events that say so."""
    words = []
    events = [*lane.delays]
    statuses = {outcome.status for outcome in outcomes}
    if lane.joined:
        words.append(f"It joined {duration(lane.joined.data['offset'])} into the signal.")
        events.append(lane.joined)
    if any(delay.kind == kinds.OUTPUT_WAITING for delay in lane.delays):
        words.append("It waited its turn behind another signal.")
    faults = [
        step
        for step in steps_of(outcomes)
        if step.kind in {kinds.STEP_FAILED, kinds.STEP_MISSED, kinds.STEP_UNKNOWN}
    ]
    if faults and statuses <= {"confirmed", "sent", "manual"}:
        words.append("An earlier attempt did not get through.")
    words += list(dict.fromkeys(step.data["detail"] for step in faults))[:2]
    if order.takeovers and lane.data["device"]:
        words.append(
            "Another worker took over; what was cut was played again."
            if lane.delays
            else "Another worker took over."
        )
        events += order.takeovers
    causes = [step.data["detail"] for step in steps_of(outcomes) if step.kind == kinds.STEP_STOPPED][-1:]
    if order.stop and _was_stopped_by(order.stop, lane, causes) and statuses & {"stopped", "none", "unknown"}:
        into = duration(order.stop.data["offset"])
        why = order.stop.data.get("why")
        words.append(
            f"The portal stopped it {into} in. {why}"
            if why
            else f"{order.stop.actor} pressed Stop {into} in."
        )
        events.append(order.stop)
    elif "stopped" in statuses:
        words += causes
    if "none" in statuses and lane.data["why_manual"]:
        words.append(f"It fell to a person, as {lane.data['why_manual']}, and nobody confirmed it.")
    elif "none" in statuses and not order.ended:
        words.append("The signal had not ended.")
    return " ".join(filter(None, words)), events


def _was_stopped_by(stop: RecordedEvent, lane: Lane, causes: Sequence[str]) -> bool:
    """It may have been of the other part, or have come when this output had been stopped or cut already."""
    other_part = stop.data.get("only") == ("radio" if lane.is_horn else "horn")
    return not other_part and all(
        cause.startswith(stop.data.get("why") or PRESSED) for cause in causes if cause
    )
