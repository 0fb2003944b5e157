"""Who may act on an incident, and the lock under which they do."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Role, User
from evacportal.audit import trail
from evacportal.audit.trail import Entry
from evacportal.common.errors import Conflict
from evacportal.prepared import prepared
from incidents.models import Incident
from sops.signals.spec import PLACEHOLDERS

OPERATORS = (Role.DISPATCHER, Role.COMMANDER)
# Those who may call the roll and press Stop.
OPERATORS_AND_SAFETY = (*OPERATORS, Role.SAFETY_OFFICER)


class IncidentClosed(Conflict):
    code = "incident_closed"


def holds_on(actor: Actor, incident: Incident, *roles: Role) -> bool:
    """Whether the actor has one of the roles in the incident's department, or in one of its guests."""
    if actor.user is None:
        return actor.kind in {"engine", "system"}
    if actor.user.holds(incident.department_id, *roles):
        return True
    return incident.guests.filter(department__in=actor.user.agency_ids(*roles)).exists()


def require_on(actor: Actor, incident: Incident, *roles: Role) -> None:
    if not holds_on(actor, incident, *roles):
        require(actor, incident.department_id, *roles)


@contextmanager
def changing(incident: Incident, *, closed_too: bool = False) -> Iterator[list[Entry]]:
    """One change to an incident: a transaction, its turn among the incident's writers, and its events.

    Entries added to the list are appended on the way out. Whatever was read before this may be stale;
    the incident itself is reread. To combine actions, call them one after another inside
    `transaction.atomic`, and not inside one another's blocks.
    """
    with transaction.atomic():
        chain = trail.lock(incident.chain_id)
        vars(incident).update(_changeable(incident.pk)[0])
        if not (incident.is_open or closed_too):
            raise IncidentClosed("This incident is closed. Open a new one.")
        entries: list[Entry] = []
        yield entries
        trail.append_all(chain, entries)


@prepared
def _changeable(pk: int) -> QuerySet[Incident, Any]:
    return Incident.objects.filter(pk=pk).values(*PLACEHOLDERS, "commander", "closed_at", "last_stop")


def visible_incident(user: User, pk: int) -> Incident:
    """`visible_to` for one incident. Another agency's is a 404."""
    for incident in _with_department(pk):
        if holds_on(Actor.person(user), incident):
            return incident
    raise Http404


@prepared
def _with_department(pk: int) -> QuerySet[Incident]:
    return Incident.objects.filter(pk=pk).select_related("department")
