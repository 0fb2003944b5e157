"""Stop is a fact in the database, and an "off" that is owed to every horn that may be sounding."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import NewEvent
from evacportal.common.errors import Invalid
from incidents import kinds
from incidents.access import OPERATORS_AND_SAFETY, changing, require_on
from incidents.clock import Stamp
from incidents.models import Incident, Order, Output, Step
from incidents.orders import backstop, holding, timing
from incidents.orders.ending import planned_for
from incidents.orders.press import Press
from sops.signals import limits

PRESSED = "Stop was pressed."
KINDS = {"horn": Output.Kind.HORN, "radio": Output.Kind.CHANNEL}


def stop_order(order: Order, *, actor: Actor, only: str = "") -> None:
    """Stopping an order whose sound is over changes nothing. `only` is "horn" or "radio"."""
    _check(order.incident, actor, only)
    with changing(order.incident, closed_too=True) as events:
        order.refresh_from_db()
        events += request_stop(order, actor, only=only)
        earlier = order.horns_of
        while earlier and only != "radio":
            events += request_stop(earlier, actor, only="horn")
            earlier = earlier.horns_of


def stop_everything(
    incident: Incident,
    *,
    actor: Actor,
    only: str = "",
    at: datetime | None = None,
    received: Stamp | None = None,
) -> None:
    """Stop whatever is sounding or waiting on this incident, and any order that is still on its way."""
    _check(incident, actor, only)
    press = Press.of(actor, at, received)
    with changing(incident, closed_too=True) as events:
        Incident.objects.filter(pk=incident.pk).update(last_stop={**press.as_json(), "only": only})
        for order in incident.orders.exclude(state=Order.State.DONE).order_by("-pk"):
            if not (order.press and Press.from_json(order.press).was_pressed_after(press)):
                events += request_stop(order, actor, only=only)


def stop_if_overtaken(order: Order, press: Press) -> list[NewEvent]:
    """Stop has threads of its own, so it can arrive before the order that it was meant for."""
    stop = order.incident.last_stop
    if not (stop and press.was_overtaken_by(Press.from_json(stop))):
        return []
    return request_stop(
        order, ENGINE, only=stop["only"], why=f"{stop['by']} had pressed Stop after it."[-120:]
    )


def _check(incident: Incident, actor: Actor, only: str) -> None:
    require_on(actor, incident, *OPERATORS_AND_SAFETY)
    if only and only not in KINDS:
        raise Invalid(f"Choose {' or '.join(KINDS)}, or leave it out to stop both.", field="only")


def request_stop(order: Order, actor: Actor, *, only: str = "", why: str = "") -> list[NewEvent]:
    """`why` is for a stop that nobody pressed. Call it under the incident's lock."""
    if not (order.is_active or _may_have_left_a_blast(order)):
        return []
    if only and not getattr(order.timeline, only):
        return []
    if order.stop_offset is not None or (only and only == order.stopped_part):
        if any(output.off_owed_for for output in order.outputs.exclude(off_owed=None)):
            _follow_with_off(order.pk)
        return []
    if not (order.is_active or any(map(_blast_runs_for, _horns(order)))):
        return []
    if order.stopped_part or not (order.timeline.horn and order.timeline.radio):
        only = ""  # Nothing else is left of it.
    stop_outputs(order.outputs.filter(kind=KINDS[only]) if only else order.outputs.all(), why or PRESSED)
    offset = max(order.offset, 0)
    if only:
        order.stopped_part = only
    else:
        order.stop_offset = offset
    order.save(update_fields=["stop_offset", "stopped_part"])
    what = {"horn": f"the horns of {order}", "radio": f"the radio part of {order}", "": str(order)}[only]
    summary = f"The portal stopped {what}. {why}" if why else f"Stop was pressed for {what}."
    data: kinds.StopRequested = {"order": order.pk, "offset": round(offset, 3), "only": only, "why": why}
    return [kinds.ORDER_STOP_REQUESTED.new(actor, summary, data)]


def stop_outputs(outputs: QuerySet[Output], why: str) -> None:
    """Of one incident. The rest of their orders goes on."""
    chosen = list(
        outputs.filter(stop_reason="").exclude(order__state=Order.State.DONE).select_related("order")
    )
    if not chosen:
        return
    holding.lock_devices_on(chosen[0].order.incident_id)
    Output.objects.filter(pk__in=[output.pk for output in chosen]).update(stop_reason=why)
    horns = [output for output in chosen if output.kind == Output.Kind.HORN and output.device]
    sounding = []
    for horn in horns:
        seconds = _blast_runs_for(horn)
        if seconds:
            horn.off_owed = Stamp.now(ago=-seconds).as_json()
            sounding.append(horn)
    Output.objects.bulk_update(sounding, ["off_owed"])
    holding.notify({output.order_id for output in chosen})
    for order_id in {horn.order_id for horn in horns if horn.order.is_active or horn in sounding}:
        _follow_with_off(order_id)


def _follow_with_off(order_id: int) -> None:
    transaction.on_commit(lambda: backstop.watch(order_id))


def _horns(order: Order) -> QuerySet[Output]:
    return order.outputs.filter(kind=Output.Kind.HORN).exclude(device="")


def _may_have_left_a_blast(order: Order) -> bool:
    """An order that has ended can leave a long blast running on a device's own timer."""
    return order.offset <= limits.SIGNAL_SECONDS + timing.LONGEST_WAIT + limits.BLAST_SECONDS


def _blast_runs_for(horn: Output) -> float:
    """The seconds for which it may go on sounding, if no "off" reaches it."""
    order = horn.order
    if order.is_active:
        driven = order.epoch > 0 and horn.state in Output.HELD
    else:
        driven = order.state == Order.State.MISSED
    if not driven or horn.shift is None:
        return horn.off_owed_for
    now = order.offset
    for slot in planned_for(order, horn):
        if slot.start <= now < slot.end:
            steps = horn.steps.filter(index__lte=slot.index, through__gte=slot.index)
            tried = set(steps.exclude(status=Step.Status.MANUAL).values_list("status", flat=True))
            silent = tried and tried <= {Step.Status.FAILED, Step.Status.MISSED}
            return 0 if silent else slot.end - now
    return 0
