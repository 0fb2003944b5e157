"""Confirming what a person did in a device's place."""

from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.common.errors import Invalid
from incidents.access import OPERATORS, changing, require_on
from incidents.models import Output, Step
from incidents.orders import scheduling, steps
from incidents.orders.stopping import stop_outputs


def confirm_by_hand(output: Output, *, actor: Actor, index: int | None = None) -> None:
    """A person says that this output's steps (or the one at `index`) were done without the system."""
    order = output.order
    require_on(actor, order.incident, *OPERATORS)
    indexes = [slot.index for slot in scheduling.slots(order.timeline, output.kind, output.primary)]
    if index is not None and index not in indexes:
        raise Invalid(f"{output} has no step {index} in this order.", field="index")
    first, last = (indexes[0], indexes[-1]) if index is None else (index, index)
    with changing(order.incident) as events:
        if not output.steps.filter(status=Step.Status.MANUAL, index__lte=first, through__gte=last).exists():
            step = Step(output=output, index=first, through=last, status=Step.Status.MANUAL)
            step.at = timezone.now()
            step.offset = order.offset
            events += steps.save(order, [step], actor)
        if index is None:  # What a person has given must not come again when the device is free.
            stop_outputs(order.outputs.filter(pk=output.pk, state=Output.State.WAITING), "A person gave it.")
