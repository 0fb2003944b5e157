"""Units arriving, changing and leaving."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Unit
from evacportal.audit.trail import Entry
from evacportal.errors import Conflict, Invalid
from incidents.access import OPERATORS, changing, require_on
from incidents.accountability import reactions
from incidents.models import Crew, Incident
from incidents.orders import outputs
from incidents.validation import assign, in_words

MAX_CREWS = 500


def add_crew(
    incident: Incident, unit: Unit | None = None, *, actor: Actor, by_hand: str = "", **details: Any
) -> Crew:
    """A unit of the department or of a guest; or, with a `name`, one from outside the system.

    It joins any signal that is sounding, and any open PAR. With `by_hand`, a reason, its horn is left
    to a person for that signal. `details` are those of `Crew.DETAILS`.
    """
    require_on(actor, incident, *OPERATORS)
    with changing(incident) as entries:
        on_scene = incident.crews.filter(released_at=None)
        if unit and on_scene.filter(unit=unit).exists():
            raise Conflict(f"{unit} is already on this incident.", code="already_on_scene")
        if on_scene.count() >= MAX_CREWS:
            raise Conflict(
                f"An incident holds at most {MAX_CREWS} units. Release one first.", code="too_many_units"
            )
        crew, entry = enter(incident, unit, actor, details)
        entries.append(entry)
        for order in outputs.joinable(incident):
            entries += outputs.join(order, outputs.for_crews(order, [crew]), by_hand)
        entries += reactions.crew_joined(crew, actor)
    return crew


def enter(
    incident: Incident, unit: Unit | None, actor: Actor, details: Mapping[str, Any]
) -> tuple[Crew, Entry]:
    crew = Crew(incident=incident, unit=unit, joined_at=timezone.now())
    if unit:
        crew.name, crew.kind, crew.size, crew.designated = (
            unit.name,
            unit.kind,
            unit.crew_size,
            unit.designated,
        )
        if unit.department_id != incident.department_id:
            if not incident.guests.filter(department=unit.department_id).exists():
                raise Invalid(f"{unit} belongs to {unit.department}. Give them access first.", field="unit")
            crew.home = unit.department.name
    assign(crew, {"name": crew.name, **details}, Crew.DETAILS)
    crew.save()
    count = "an unknown number" if crew.size is None else crew.size
    return crew, Entry(actor, "crew.joined", f"{crew} joined with a crew of {count}.", crew.as_data())


def update_crew(crew: Crew, *, actor: Actor, **details: Any) -> None:
    """Change only the details that are named, so that two people's changes do not undo each other."""
    require_on(actor, crew.incident, *OPERATORS)
    with changing(crew.incident) as entries:
        _reread(crew)
        if before := assign(crew, details, Crew.DETAILS):
            crew.save(update_fields=list(before))
            summary = f"{crew}: {in_words(crew, before)}."
            entries.append(Entry(actor, "crew.updated", summary, {**crew.as_data(), "before": before}))
            entries += reactions.crew_updated(crew, actor, before)


def release_crew(crew: Crew, *, actor: Actor) -> None:
    """Refused while any of its people are unaccounted for."""
    require_on(actor, crew.incident, *OPERATORS)
    with changing(crew.incident) as entries:
        _reread(crew)
        entries += reactions.crew_leaving(crew, actor)
        crew.released_at = timezone.now()
        crew.save(update_fields=["released_at"])
        entries.append(Entry(actor, "crew.released", f"{crew} was released.", crew.as_data()))


def _reread(crew: Crew) -> None:
    crew.refresh_from_db(fields=[*Crew.DETAILS, "released_at"])
    if crew.released_at:
        raise Conflict(f"{crew} has been released. Add it again if it is back.", code="crew_released")
