"""Who may act on an incident, and the lock under which they do."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.shortcuts import get_object_or_404

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Role, User
from evacportal.audit import trail
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from evacportal.common.errors import Conflict
from incidents.models import Incident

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
def changing(incident: Incident, *, closed_too: bool = False) -> Iterator[list[NewEvent]]:
    """One change to an incident: a transaction, its turn among the incident's writers, and its events.

    Events added to the list are appended on the way out. Whatever was read before this may be stale;
    the incident itself is reread. To combine actions, call them one after another inside
    `transaction.atomic`, and not inside one another's blocks.
    """
    with transaction.atomic():
        chain = trail.lock(incident.chain_id)
        _reread(incident)
        if not (incident.is_open or closed_too):
            raise IncidentClosed("This incident is closed. Open a new one.")
        events: list[NewEvent] = []
        yield events
        trail.append_all(chain, events)


def _reread(incident: Incident) -> None:
    """Every field, so that a new one cannot be left stale."""
    (stored,) = sql.select(Incident, "id = %s", incident.pk)
    for field in Incident._meta.fields:
        setattr(incident, field.attname, getattr(stored, field.attname))


def visible_incident(user: User, pk: int) -> Incident:
    """`visible_to` for one incident. Another agency's is a 404."""
    return get_object_or_404(Incident.objects.visible_to(user).select_related("department"), pk=pk)


def incident_to_signal(user: User, pk: int) -> Incident:
    """For an order or a Stop. `visible_incident` takes 2 ms, which the incident's own operators skip."""
    for incident in sql.select(Incident, "t.id = %s", pk, related="department"):
        if user.holds(incident.department_id, *OPERATORS):
            return incident
    return visible_incident(user, pk)
