"""What goes on the air when an emergency is declared, cleared or reopened.

The change is committed first, and the server can die before it orders the broadcast. So each occasion has a
key of its own, and a retry of the request orders what was left out.
"""

import logging
from datetime import datetime

from django.conf import settings
from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.models import Event
from evacportal.common.errors import Conflict, Refusal
from incidents import kinds
from incidents.access import changing
from incidents.accountability.models import Emergency
from incidents.accountability.standing import UnaccountedFor
from incidents.clock import Stamp
from incidents.orders.placing import Placed, announce
from sops.library.playbook import Playbook, playbook_for

logger = logging.getLogger(__name__)


def after_declaring(emergency: Emergency, playbook: Playbook, *, retry: bool, received: Stamp | None) -> None:
    if not retry:
        late = received is not None and received.age() > settings.STALL_SECONDS
        _call(emergency, playbook, "declared", late=late)
    elif not (emergency.cleared_at or emergency.broadcast_fault or _was_ordered(emergency, "")):
        _call(emergency, playbook, "declared", late=_is_late(emergency.declared_at))


def again(emergency: Emergency, actor: Actor, key: str, received: Stamp | None) -> Placed:
    signal = _signal_for(emergency, playbook_for(emergency.incident.department))
    if not signal:
        raise Conflict(f"The SOP has no broadcast for {emergency}. Announce it by voice.", code="no_signal")
    return announce(
        emergency.incident,
        signal,
        actor=actor,
        call=emergency.pk,
        hazard=emergency.nature,
        idempotency_key=key,
        received=received,
    )


def after_reopening(emergency: Emergency, playbook: Playbook) -> None:
    event = _owed(emergency, kinds.CALLS[emergency.kind].reopened)
    if event:
        _call(emergency, playbook, _occasion(event), late=_is_late(event.at))


def after_clearing(emergency: Emergency, playbook: Playbook) -> None:
    rule = playbook.rules.mayday
    if rule and rule.clear_signal and (event := _owed(emergency, kinds.CALLS[emergency.kind].cleared)):
        _order(emergency, rule.clear_signal, _occasion(event), late=_is_late(event.at))


def _owed(emergency: Emergency, change: str) -> Event | None:
    """Its latest change, if that is of this kind and its broadcast has been neither ordered nor given up."""
    call = kinds.CALLS[emergency.kind]
    changes = (call.cleared, call.reopened, call.not_broadcast)
    events = Event.objects.filter(chain=emergency.incident.chain_id, kind__in=changes).order_by("-seq")
    latest = next((event for event in events if event.data["emergency"] == emergency.pk), None)
    if latest and latest.kind == change and latest.data.get("broadcast_due"):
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


def _signal_for(emergency: Emergency, playbook: Playbook) -> str:
    offered = playbook.for_call(emergency.kind)
    return offered.signal.key if offered and (offered.signal.radio or offered.signal.horn) else ""


def _call(emergency: Emergency, playbook: Playbook, occasion: str, *, late: bool) -> None:
    signal = _signal_for(emergency, playbook)
    if signal:
        _order(emergency, signal, occasion, hazard=emergency.nature, late=late)


def _order(emergency: Emergency, signal: str, occasion: str, *, hazard: str = "", late: bool) -> None:
    """An occasion is broadcast once, however many requests race to it."""
    if late:
        _give_up(emergency, "The server did not order it in time, and it will not be sounded late.")
        return
    incident = emergency.incident
    key = _key(emergency, occasion)
    try:
        announce(incident, signal, actor=ENGINE, call=emergency.pk, hazard=hazard, idempotency_key=key)
    except UnaccountedFor:
        return  # Bad news came while the all-clear was being made. The console offers it once it is true.
    except Refusal as refusal:
        _give_up(emergency, refusal.message)
    except Exception:
        logger.exception("The broadcast for %s could not be ordered.", emergency)
        _give_up(emergency, "The server failed to order it.")


def _give_up(emergency: Emergency, reason: str) -> None:
    with changing(emergency.incident, closed_too=True) as events:
        emergency.broadcast_fault = reason
        emergency.save(update_fields=["broadcast_fault"])
        summary = f"The broadcast for {emergency} was not ordered. {reason}"
        data: kinds.NotBroadcast = {**emergency.as_data(), "reason": reason}
        events.append(kinds.CALLS[emergency.kind].not_broadcast.new(ENGINE, summary, data))
