"""Divisions and groups. A crew is put in one with `update_crew`."""

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict
from incidents import kinds
from incidents.access import OPERATORS, changing, require_on
from incidents.models import Division, Incident
from incidents.validation import assign, in_words

MAX_DIVISIONS = 100


def add_division(incident: Incident, name: str, *, actor: Actor, **details: str) -> Division:
    """`details` are kind and supervisor."""
    require_on(actor, incident, *OPERATORS)
    division = Division(incident=incident)
    assign(division, {"name": name, **details}, Division.DETAILS)
    with changing(incident) as events:
        if incident.divisions.count() >= MAX_DIVISIONS:
            raise Conflict(f"An incident has at most {MAX_DIVISIONS} divisions.", code="too_many_divisions")
        _save(division)
        under = f", under {division.supervisor}" if division.supervisor else ""
        events.append(kinds.DIVISION_ADDED.new(actor, f"{division} was set up{under}.", division.as_data()))
    return division


def update_division(division: Division, *, actor: Actor, **details: str) -> None:
    require_on(actor, division.incident, *OPERATORS)
    with changing(division.incident) as events:
        _reread(division)
        before = assign(division, details, Division.DETAILS)
        if before:
            _save(division)
            summary = f"{division}: {in_words(division, before)}."
            data: kinds.DivisionUpdated = {**division.as_data(), "before": before}
            events.append(kinds.DIVISION_UPDATED.new(actor, summary, data))


def remove_division(division: Division, *, actor: Actor) -> None:
    """Its crews stay on the incident, in no division."""
    require_on(actor, division.incident, *OPERATORS)
    with changing(division.incident) as events:
        _reread(division)
        events.append(kinds.DIVISION_REMOVED.new(actor, f"{division} was stood down.", division.as_data()))
        division.delete()


def _reread(division: Division) -> None:
    try:
        division.refresh_from_db(fields=list(Division.DETAILS))
    except Division.DoesNotExist:
        raise Conflict(f"{division} has been stood down.", code="not_in_use") from None


def _save(division: Division) -> None:
    if division.incident.divisions.filter(name__iexact=division.name).exclude(pk=division.pk).exists():
        raise Conflict(f"{division} is already set up on this incident.", code="already_in_use")
    division.save()
