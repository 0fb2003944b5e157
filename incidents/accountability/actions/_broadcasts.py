"""What goes on the air when an emergency is declared, cleared or reopened.

The change is committed first, and the server can die before it orders the broadcast. So each occasion has a
key of its own, and a retry of the request orders what was left out.
"""

import logging
from datetime import datetime

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.models import Event
from evacportal.audit.trail import Entry
from evacportal.errors import Refusal
from incidents.access import changing
from incidents.accountability.models import Emergency
from incidents.actions import place_order
from incidents.models import Incident, Output
from incidents.orders.stopping import request_stop
from sops.playbook import Playbook
from sops.spec import Authority, Purpose

logger = logging.getLogger(__name__)

DUE = "broadcast_due"  # In the data of a `cleared` or `reopened` event.


def after_declaring(emergency: Emergency, playbook: Playbook, actor: Actor, *, retry: bool) -> None:
    if not retry:
        _call(emergency, playbook, actor, "declared", late=False)
    elif not (emergency.cleared_at or emergency.broadcast_fault or _was_ordered(emergency, "")):
        _call(emergency, playbook, actor, "declared", late=_is_late(emergency.declared_at))


def after_reopening(emergency: Emergency, playbook: Playbook, actor: Actor) -> None:
    if event := _owed(emergency, "reopened"):
        _call(emergency, playbook, actor, _occasion(event), late=_is_late(event.at))


def after_clearing(emergency: Emergency, playbook: Playbook, actor: Actor) -> None:
    incident, rule = emergency.incident, playbook.rules.mayday
    if not (rule and rule.clear_signal and (event := _owed(emergency, "cleared"))):
        return
    if incident.emergencies.filter(kind=emergency.kind, cleared_at=None).exists():
        return
    authority, late = Authority.INCIDENT_COMMANDER, _is_late(event.at)
    _order(emergency, rule.clear_signal, authority, actor, _occasion(event), late=late)
    with changing(incident, closed_too=True) as entries:  # A MAYDAY may have come while speech was made.
        entries += stop_untrue(incident, actor)


def stop_untrue(incident: Incident, actor: Actor) -> list[Entry]:
    """An all-clear while a MAYDAY stands, and a call that was cleared while it waited for the channel."""
    kinds = set(incident.emergencies.filter(cleared_at=None).values_list("kind", flat=True))
    untrue = Q(purpose__in={Purpose.MAYDAY, Purpose.URGENT} - kinds, outputs__state=Output.State.WAITING)
    if Emergency.Kind.MAYDAY in kinds:
        untrue |= Q(purpose=Purpose.MAYDAY_CLEARED)
    orders = set(incident.orders.filter(untrue, finished_at=None))
    return [entry for order in orders for entry in request_stop(order, actor)]


def _owed(emergency: Emergency, verb: str) -> Event | None:
    """Its latest change, if that is `verb` and its broadcast has been neither ordered nor given up."""
    kinds = [f"{emergency.kind}.{each}" for each in ("cleared", "reopened", "not_broadcast")]
    events = Event.objects.filter(chain=emergency.incident.chain_id, kind__in=kinds).order_by("-seq")
    latest = next((event for event in events if event.data["emergency"] == emergency.pk), None)
    if latest and latest.kind == f"{emergency.kind}.{verb}" and latest.data.get(DUE):
        return None if _was_ordered(emergency, _occasion(latest)) else latest
    return None


def _occasion(event: Event) -> str:
    return f"{event.seq}-{event.kind}"


def _key(emergency: Emergency, occasion: str) -> str:
    return f"emergency-{emergency.pk}-{occasion}"


def _was_ordered(emergency: Emergency, occasion: str) -> bool:
    """For that occasion, or for any if it is empty."""
    return emergency.incident.orders.filter(idempotency_key__startswith=_key(emergency, occasion)).exists()


def _is_late(due: datetime) -> bool:
    return (timezone.now() - due).total_seconds() > settings.STALL_SECONDS


def _call(emergency: Emergency, playbook: Playbook, actor: Actor, occasion: str, *, late: bool) -> None:
    """The SOP's first signal for this kind of call, if it has one."""
    keys = [found.signal.key for found in playbook.signals if found.signal.purpose == emergency.kind]
    if keys:
        _order(emergency, keys[0], Authority.ANY_MEMBER, actor, occasion, hazard=emergency.nature, late=late)


def _order(
    emergency: Emergency,
    signal: str,
    authority: Authority,
    actor: Actor,
    occasion: str,
    *,
    hazard: str = "",
    late: bool,
) -> None:
    """An occasion is broadcast once, however many requests race to it."""
    if late:
        _give_up(emergency, "The server did not order it in time, and it will not be sounded late.")
        return
    incident, key = emergency.incident, _key(emergency, occasion)
    try:
        place_order(incident, signal, actor=actor, ordered_by=authority, hazard=hazard, idempotency_key=key)
    except Refusal as refusal:
        _give_up(emergency, refusal.message)
    except Exception:
        logger.exception("The broadcast for %s could not be ordered.", emergency)
        _give_up(emergency, "The server failed to order it.")


def _give_up(emergency: Emergency, reason: str) -> None:
    with changing(emergency.incident, closed_too=True) as entries:
        emergency.broadcast_fault = reason
        emergency.save(update_fields=["broadcast_fault"])
        summary = f"The broadcast for {emergency} was not ordered. {reason}"
        data = {**emergency.as_data(), "reason": reason}
        entries.append(Entry(ENGINE, f"{emergency.kind}.not_broadcast", summary, data))
