"""Which incident a CAD number means: the one it already has, one a dispatcher opened, or a new one."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Invalid
from incidents import actions, kinds
from incidents.access import changing
from incidents.cad.intake.memory import Memory
from incidents.cad.intake.messages import IncidentStatus, Message, Receipt, key_of
from incidents.cad.models import CadIncident
from incidents.models import Drill, Incident

ADOPT_WITHIN = timedelta(hours=12)


def find_or_open(message: Message, actor: Actor) -> Receipt:
    try:
        return _find_or_open(message, actor)
    except IntegrityError:
        # Two first messages at once: the loser's incident was rolled back, and it now finds the winner's.
        return _find_or_open(message, actor)


def _find_or_open(message: Message, actor: Actor) -> Receipt:
    links = CadIncident.objects.select_related("incident__department")
    link = links.filter(department=message.department, key=key_of(message.number)).first()
    if link and not _moves_on(link, message):
        return Receipt(link)
    with transaction.atomic():
        if link:
            CadIncident.objects.filter(pk=link.pk).update(key=None)
        adopted = message.adopt or _at_same_address(message)
        successor = CadIncident(department=message.department, number=message.number)
        successor.key = key_of(message.number)
        successor.since = _closed_by_cad(link) if link else None
        successor.incident = adopted or _open(message, successor, link, actor)
        with changing(successor.incident) as events:
            _check_adoptable(successor, message)
            successor.save()
            summary = f"This is CAD incident {message.number}."
            data: kinds.CadLinked = {
                "number": message.number,
                "adopted": bool(adopted),
                "follows": link.incident_id if link else None,
            }
            events.append(kinds.CAD_LINKED.new(actor, summary, data))
    return Receipt(successor, created=not adopted)


def _moves_on(link: CadIncident, message: Message) -> bool:
    """A closed incident is never reopened, but its number may pass to another."""
    if message.adopt and message.adopt.pk != link.incident_id:
        if link.incident.is_open:
            raise Conflict(
                f"CAD incident {link} is already incident {link.incident_id}. Close that one first.",
                code="number_in_use",
            )
        return True
    closed = _closed_by_cad(link)
    reopened = closed is not None and message.status == IncidentStatus.OPEN and message.at > closed
    return reopened and not link.incident.is_open


def _closed_by_cad(link: CadIncident) -> datetime | None:
    memory = Memory(link.said)
    if memory.value("status") != IncidentStatus.CLOSED:
        return None
    return datetime.fromtimestamp(memory.time("status"), UTC)


def _at_same_address(message: Message) -> Incident | None:
    """Only a match that is beyond doubt: two incidents run as one would mix their roll calls."""
    address = _words(message.facts.get("address", ""))
    if not address or message.status == IncidentStatus.CLOSED:
        return None
    unlinked = Incident.objects.filter(
        department=message.department, closed_at=None, cad=None, opened_at__gt=timezone.now() - ADOPT_WITHIN
    )
    found = [
        incident
        for incident in unlinked
        if _words(incident.address) == address and incident.is_drill == bool(message.drill)
    ]
    return found[0] if len(found) == 1 else None


def _words(address: str) -> list[str]:
    return re.findall(r"\w+", address.casefold())


def _open(message: Message, link: CadIncident, earlier: CadIncident | None, actor: Actor) -> Incident:
    facts: dict[str, Any] = dict(message.facts)
    if not facts.get("address"):
        # A unit's message can overtake the opening one. This counts as a blank until an address comes.
        facts["address"] = earlier.incident.address if earlier else f"Incident {message.number}"
        link.said["stand_in"] = {"address": facts["address"]}
    drill = Drill.SILENT if message.drill else Drill.NONE
    return actions.open_incident(message.department, facts.pop("address"), actor=actor, drill=drill, **facts)


def _check_adoptable(link: CadIncident, message: Message) -> None:
    if link.incident.department_id != message.department.pk:
        raise Invalid(f"That incident does not belong to {message.department}.", field="incident")
    other = CadIncident.objects.filter(incident=link.incident_id).exclude(key=link.key).first()
    if other and message.adopt:
        raise Conflict(f"That incident is already CAD incident {other}.", code="already_linked")
