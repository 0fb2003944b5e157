"""Stop is a fact in the database, plus an explicit "off" to every horn."""

from django.db import transaction

from evacportal.agencies.access import Actor
from evacportal.audit.trail import Entry
from incidents.access import OPERATORS, changing, require_on
from incidents.models import Incident, Order, Output
from incidents.orders import backstop, timing
from incidents.orders.ending import planned_for
from sops import limits


def stop_order(order: Order, *, actor: Actor) -> None:
    """Stopping an order whose sound is over changes nothing."""
    require_on(actor, order.incident, *OPERATORS)
    with changing(order.incident, closed_too=True) as entries:
        order.refresh_from_db()
        entries += request_stop(order, actor)


def stop_everything(incident: Incident, *, actor: Actor) -> None:
    """Stop whatever is sounding or waiting on this incident."""
    require_on(actor, incident, *OPERATORS)
    with changing(incident, closed_too=True) as entries:
        for order in incident.orders.filter(stop_offset=None):
            entries += request_stop(order, actor)


def request_stop(order: Order, actor: Actor) -> list[Entry]:
    if order.stop_offset is not None or not (order.is_active or _has_left_a_blast(order)):
        return []
    order.stop_offset = max(order.offset, 0)
    order.save(update_fields=["stop_offset"])
    transaction.on_commit(lambda: backstop.watch(order.pk))
    data = {"order": order.pk, "offset": round(order.stop_offset, 3)}
    return [Entry(actor, "order.stop_requested", f"Stop was pressed for {order}.", data)]


def _has_left_a_blast(order: Order) -> bool:
    """An order that was given up as missed can leave a long blast running on a device's own timer."""
    if order.offset > limits.SIGNAL_SECONDS + timing.LONGEST_WAIT + limits.BLAST_SECONDS:
        return False
    horns = order.outputs.filter(kind=Output.Kind.HORN).exclude(device="")
    return any(slot.start <= order.offset < slot.end for horn in horns for slot in planned_for(order, horn))
