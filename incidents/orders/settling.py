"""What follows from every change to who is accounted for, so that no action has to remember it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from evacportal.agencies.access import ENGINE
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from incidents import kinds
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
    Purpose.HAZARD_ALERT: "The hazard alert has ended.",
    Purpose.MISSING_MEMBER: "Nobody of that unit is missing any longer.",
    Purpose.CEASE_WORK: "Work has been ordered to resume.",
}


@contextmanager
def accounting(incident: Incident) -> Iterator[list[NewEvent]]:
    """`changing`, for a change that may bear on the assessment."""
    with changing(incident) as events:
        yield events
        if events:
            events += settle(incident, events)


def settle(incident: Incident, pending: Sequence[NewEvent] = ()) -> list[NewEvent]:
    """Complete or reopen the PAR, and stop any signal that is no longer true."""
    now = assessment_of(incident.pk, pending)
    events = [] if rollcall.has_just_opened(now, pending) else rollcall.record(now)
    for order in _unfinished(incident.pk):
        if not still_stands(order, now) and not _is_a_call_on_the_air(order):
            events += request_stop(
                order, ENGINE, why=_NO_LONGER_TRUE.get(Purpose(order.purpose), "It is no longer true.")
            )
            if order.pk in now.ended_by and not now.ceased:
                summary = f"{order} was cut short, so work is still to cease."
                data: kinds.OrderNamed = {"order": order.pk, "name": now.ended_by[order.pk].name}
                events.append(kinds.WORK_CEASED.new(ENGINE, summary, data))
    return events


def _is_a_call_on_the_air(order: Order) -> bool:
    """Half of a MAYDAY would be worse than the whole of one that has just been cleared."""
    is_call = order.purpose in (Purpose.MAYDAY, Purpose.URGENT)
    return is_call and not order.outputs.filter(state=Output.State.WAITING).exists()


def _unfinished(incident_id: int) -> list[Order]:
    going = "incident_id = %s AND finished_at IS NULL AND stop_offset IS NULL ORDER BY id"
    return sql.select(Order, going, incident_id)
