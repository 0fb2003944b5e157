"""Putting steps on the record, in words that claim no more than is known."""

from collections.abc import Sequence

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import NewEvent
from incidents import kinds
from incidents.models import Order, Output, Step

_SAID = {
    Step.Status.CONFIRMED: "was confirmed by the device",
    Step.Status.SENT: "was sent (the radio gives no receipt)",
    Step.Status.MANUAL: "was done by hand",
    Step.Status.FAILED: "failed",
    Step.Status.MISSED: "was missed",
    Step.Status.STOPPED: "was stopped",
    Step.Status.UNKNOWN: "may or may not have sounded",
}


def save(order: Order, steps: Sequence[Step], actor: Actor = ENGINE) -> list[NewEvent]:
    """Store the steps, and return their events for the same transaction."""
    Step.objects.bulk_create(steps)
    return [event_of(order, step, actor) for step in steps]


def event_of(order: Order, step: Step, actor: Actor = ENGINE) -> NewEvent:
    output = step.output
    summary = f"{output}: {_what(order, step)} {_SAID[Step.Status(step.status)]}. {step.detail}".strip()
    data: kinds.StepData = {
        "order": order.pk,
        "output": output.pk,
        "kind": output.kind,
        "name": output.name,
        "index": step.index,
        "through": step.through,
        "status": step.status,
        "offset": round(step.offset, 3),
        "seconds": round(step.seconds, 3),
        "late": round(step.late, 4),
        "interrupted": step.interrupted,
        "detail": step.detail,
    }
    if output.kind == Output.Kind.CHANNEL:
        data["clip"] = order.timeline.radio[step.index].clip
    return kinds.STEPS[step.status].new(actor, summary, data, step.at)


def _what(order: Order, step: Step) -> str:
    horn = step.output.kind == Output.Kind.HORN
    if step.through > step.index:
        part = "the horn signal" if horn else "the broadcast"
        return part if step.index == 0 else f"the rest of {part}"
    if horn:
        count = len(order.timeline.horn)
        which = "the blast" if count == 1 else f"blast {step.index + 1} of {count}"
        return f"{which} ({step.seconds:.3g} s)" if step.status == Step.Status.CONFIRMED else which
    cue = order.timeline.radio[step.index]
    return f"the tone ({cue.text or cue.tone})" if cue.kind == "tone" else f"the message “{cue.text}”"
