"""Units arriving, changing and leaving."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Unit
from evacportal.audit.trail import NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS, require_on
from incidents.accountability import reactions, standing
from incidents.accountability.reading import assessment_of
from incidents.models import Crew, Division, Incident, Output, Zone
from incidents.orders import outputs
from incidents.orders.settling import accounting
from incidents.orders.stopping import stop_outputs
from incidents.validation import assign, in_words

MAX_CREWS = 500


def add_crew(
    incident: Incident, unit: Unit | None = None, *, actor: Actor, by_hand: str = "", **details: Any
) -> Crew:
    """A unit of the department or of a guest; or, with a `name`, one from outside the system.

    It joins any signal that is sounding, and any open PAR. With `by_hand`, a reason, its horn is left
    to a person for that signal. `details` are those of `Crew.DETAILS`, and `division`.
    """
    require_on(actor, incident, *OPERATORS)
    with accounting(incident) as events:
        if unit and incident.crews.filter(released_at=None, unit=unit).exists():
            raise Conflict(f"{unit} is already on this incident.", code="already_on_scene")
        require_room(incident)
        left = _left_in_doubt(incident, unit)
        crew, event = _return(left, actor, details) if left else enter(incident, unit, actor, details)
        events.append(event)
        for order in outputs.joinable(incident, "horn"):
            events += outputs.join(order, outputs.for_crews(order, [crew]), by_hand)
    return crew


def _left_in_doubt(incident: Incident, unit: Unit | None) -> Crew | None:
    """Such a crew still has its row, and a second one would have the same people counted twice."""
    earlier = incident.crews.filter(unit=unit, voided_at=None).last() if unit else None
    return earlier if earlier and assessment_of(incident.pk).crews[earlier.pk].in_doubt else None


def _return(crew: Crew, actor: Actor, details: Mapping[str, Any]) -> tuple[Crew, NewEvent]:
    _assign(crew, details)
    crew.released_at = None
    crew.save()
    return crew, kinds.CREW_RETURNED.new(
        actor, f"{crew} returned, and is still to be counted.", crew.as_data()
    )


def require_room(incident: Incident) -> None:
    if incident.crews.filter(released_at=None).count() >= MAX_CREWS:
        raise Conflict(
            f"An incident holds at most {MAX_CREWS} units. Release one first.", code="too_many_units"
        )


def enter(
    incident: Incident, unit: Unit | None, actor: Actor, details: Mapping[str, Any]
) -> tuple[Crew, NewEvent]:
    crew = Crew(incident=incident, unit=unit, joined_at=timezone.now())
    if unit:
        crew.name = unit.name
        crew.kind = unit.kind
        crew.size = unit.crew_size
        crew.designated = unit.designated
        if unit.department_id != incident.department_id:
            if not incident.guests.filter(department=unit.department_id).exists():
                raise Invalid(f"{unit} belongs to {unit.department}. Give them access first.", field="unit")
            crew.home = unit.department.name
    _assign(crew, {"name": crew.name, **details})
    crew.save()
    count = "an unknown number" if crew.size is None else crew.size
    return crew, kinds.CREW_JOINED.new(actor, f"{crew} joined with a crew of {count}.", crew.as_data())


def update_crew(crew: Crew, *, actor: Actor, **details: Any) -> None:
    """Change only the details that are named, so that two people's changes do not undo each other."""
    require_on(actor, crew.incident, *OPERATORS)
    with accounting(crew.incident) as events:
        reread(crew)
        before = _assign(crew, details)
        # A crew that came out may still be listed as in the hot zone, so saying that again is news.
        if details.get("zone") == Zone.HOT and standing.evacuations(crew.incident_id):
            before.setdefault("zone", crew.zone)
        if before:
            crew.save(update_fields=list(before))
            summary = f"{crew}: {in_words(crew, before)}."
            events.append(kinds.CREW_UPDATED.new(actor, summary, {**crew.as_data(), "before": before}))


def _assign(crew: Crew, details: Mapping[str, Any]) -> dict[str, Any]:
    plain = {name: value for name, value in details.items() if name != "division"}
    before = assign(crew, plain, Crew.DETAILS)
    division: Division | None = details.get("division")
    if division and not crew.incident.divisions.filter(pk=division.pk).exists():
        raise Invalid(f"{division} is not on this incident.", field="division")
    if "division" in details and crew.division_id != (division and division.pk):
        before["division"] = crew.division_id
        crew.division = division
    return before


def release_crew(
    crew: Crew, *, actor: Actor, override_reason: str = "", override_by: str = "", seen: int | None = None
) -> None:
    """Refused while any of its people may be unaccounted for, unless there is a reason."""
    require_on(actor, crew.incident, *OPERATORS)
    reason = inputs.reason(override_reason, "override_reason")
    by = inputs.text(override_by, "override_by", 120)
    with accounting(crew.incident) as events:
        reread(crew)
        events += reactions.crew_leaving(crew, actor, reason, by)
        standing.require_seen(crew.incident_id, seen)
        crew.released_at = timezone.now()
        crew.save(update_fields=["released_at"])
        events.append(kinds.CREW_RELEASED.new(actor, f"{crew} was released.", {**crew.as_data()}))
        stop_outputs(
            Output.objects.filter(order__incident=crew.incident, crew=crew), "Its unit was released."
        )


def reread(crew: Crew) -> None:
    crew.refresh_from_db(fields=[*Crew.DETAILS, "division", "released_at"])
    if crew.released_at:
        raise Conflict(f"{crew} has been released. Add it again if it is back.", code="crew_released")
