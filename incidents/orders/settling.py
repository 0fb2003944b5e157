"""What follows from every change to who is accounted for, so that no action has to remember it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db.models import QuerySet

from evacportal.agencies.access import ENGINE
from evacportal.audit.trail import Entry
from evacportal.prepared import prepared
from incidents.access import changing
from incidents.accountability import rollcall
from incidents.accountability.reading import assessment_of
from incidents.accountability.standing import still_stands
from incidents.models import Incident, Order, Output
from incidents.orders.stopping import request_stop
from sops.signals.spec import Purpose

_NO_LONGER_TRUE = {
    Purpose.EVACUATION: "The evacuation no longer stands.",
    Purpose.MAYDAY: "No MAYDAY stands any longer.",
    Purpose.URGENT: "No URGENT call stands any longer.",
    Purpose.MAYDAY_CLEARED: "Not everyone is accounted for.",
}


@contextmanager
def accounting(incident: Incident) -> Iterator[list[Entry]]:
    """`changing`, for a change that may bear on the assessment."""
    with changing(incident) as entries:
        yield entries
        if entries:
            entries += settle(incident, entries)


def settle(incident: Incident, pending: Sequence[Entry] = ()) -> list[Entry]:
    """Complete or reopen the PAR, and stop any signal that is no longer true."""
    now = assessment_of(incident.pk, pending)
    entries = rollcall.record(now)
    for order in _unfinished(incident.pk):
        if not still_stands(order, now) and not _is_a_call_on_the_air(order):
            entries += request_stop(order, ENGINE, why=_NO_LONGER_TRUE[Purpose(order.purpose)])
    return entries


def _is_a_call_on_the_air(order: Order) -> bool:
    """Half of a MAYDAY would be worse than the whole of one that has just been cleared."""
    is_call = order.purpose in (Purpose.MAYDAY, Purpose.URGENT)
    return is_call and not order.outputs.filter(state=Output.State.WAITING).exists()


@prepared
def _unfinished(incident_id: int) -> QuerySet[Order]:
    return Order.objects.filter(incident=incident_id, finished_at=None, stop_offset=None)
