"""Mutual aid: letting another department into one incident."""

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Department
from evacportal.audit.trail import Entry
from evacportal.common.errors import Conflict, Invalid
from incidents.access import OPERATORS, changing
from incidents.models import Guest, Incident


def admit_guest(incident: Incident, department: Department, *, actor: Actor) -> None:
    """Its people can then see and run this incident, and bring their own units and channels to it."""
    require(actor, incident.department_id, *OPERATORS)
    if department.pk == incident.department_id:
        raise Invalid("This is already that department's own incident.", field="department")
    with changing(incident) as entries:
        if Guest.objects.get_or_create(incident=incident, department=department)[1]:
            entries.append(_entry(actor, "guest.admitted", f"{department} was given access.", department))


def remove_guest(incident: Incident, department: Department, *, actor: Actor) -> None:
    require(actor, incident.department_id, *OPERATORS)
    with changing(incident, closed_too=True) as entries:
        units = incident.crews.filter(released_at=None, unit__department=department)
        if incident.is_open and (
            units.exists() or incident.channels.filter(channel__department=department).exists()
        ):
            raise Conflict(f"Release the units and channels of {department} first.", code="guest_on_scene")
        if incident.guests.filter(department=department).delete()[0]:
            entries.append(_entry(actor, "guest.removed", f"{department} no longer has access.", department))


def _entry(actor: Actor, kind: str, summary: str, department: Department) -> Entry:
    return Entry(actor, kind, summary, {"department": department.slug, "name": department.name})
