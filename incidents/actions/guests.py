"""Mutual aid: letting another department into one incident."""

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Department
from evacportal.audit.trail import Kind, NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import kinds
from incidents.access import OPERATORS, changing
from incidents.models import Guest, Incident


def admit_guest(incident: Incident, department: Department, *, actor: Actor) -> None:
    """Its people can then see and run this incident, and bring their own units and channels to it."""
    require(actor, incident.department_id, *OPERATORS)
    if department.pk == incident.department_id:
        raise Invalid("This is already that department's own incident.", field="department")
    with changing(incident) as events:
        if Guest.objects.get_or_create(incident=incident, department=department)[1]:
            events.append(_event(actor, kinds.GUEST_ADMITTED, f"{department} was given access.", department))


def remove_guest(incident: Incident, department: Department, *, actor: Actor) -> None:
    require(actor, incident.department_id, *OPERATORS)
    with changing(incident, closed_too=True) as events:
        units = incident.crews.filter(released_at=None, unit__department=department)
        if incident.is_open and (
            units.exists() or incident.channels.filter(channel__department=department).exists()
        ):
            raise Conflict(f"Release the units and channels of {department} first.", code="guest_on_scene")
        if incident.guests.filter(department=department).delete()[0]:
            events.append(
                _event(actor, kinds.GUEST_REMOVED, f"{department} no longer has access.", department)
            )


def _event(actor: Actor, kind: Kind[kinds.GuestData], summary: str, department: Department) -> NewEvent:
    return kind.new(actor, summary, {"department": department.slug, "name": department.name})
