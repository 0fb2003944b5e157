"""What Command does about a MAYDAY."""

from datetime import datetime

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS, require_on
from incidents.accountability import standing
from incidents.accountability.models import Emergency, Measure
from incidents.models import Crew
from incidents.orders.settling import accounting
from incidents.validation import assign

# The event's kind, its summary, and what to ask for when neither a unit nor a note is given.
_MEASURES = {
    Measure.Kind.RISK_ASSESSMENT: (kinds.MAYDAY_RISK_ASSESSED, "The risk of a rescue was assessed", ""),
    Measure.Kind.RESCUE_ENTRY: (
        kinds.RESCUE_ENTERED,
        "A rescue team went in",
        "Name the team that is going in.",
    ),
    Measure.Kind.BACKUP_TEAM: (
        kinds.MAYDAY_BACKUP_ASSIGNED,
        "A backup team stands by",
        "Name the backup team.",
    ),
    Measure.Kind.CHANNEL_CHANGE: (
        kinds.MAYDAY_CHANNEL_CHANGED,
        "Channels were changed",
        "Say who moved where.",
    ),
    Measure.Kind.RESOURCES: (
        kinds.MAYDAY_RESOURCES_REQUESTED,
        "More help was called",
        "Say what was called for.",
    ),
}


def record_measure(
    emergency: Emergency,
    kind: str,
    *,
    actor: Actor,
    crew: Crew | None = None,
    note: str = "",
    at: datetime | None = None,
) -> Measure:
    """A rescue entry lifts no evacuation, and its team is unaccounted for until it is out and counted.

    One made with no risk assessment is recorded as such, and not refused: the team is inside either way.
    """
    incident = emergency.incident
    require_on(actor, incident, *OPERATORS)
    inputs.check_crew(incident, crew)
    at = inputs.moment(incident, at, not_before=emergency.declared_at)
    measure = Measure(emergency=emergency, crew=crew, at=at)
    assign(measure, {"kind": str(kind), "note": note}, ("kind", "note"))
    event, said, needed = _MEASURES[Measure.Kind(kind)]
    if needed and not (crew or measure.note):
        raise Invalid(needed, field="note")
    with accounting(incident) as events:
        emergency.refresh_from_db(fields=["cleared_at", "location"])
        # A team that goes in is bad news, which a clearing at another desk must not turn away.
        over = emergency.cleared_at and emergency.cleared_at < at and kind != Measure.Kind.RESCUE_ENTRY
        if emergency.kind != Emergency.Kind.MAYDAY or over:
            raise Conflict("This is recorded only during a MAYDAY.", code="no_mayday")
        data = measure.as_data()
        if kind == Measure.Kind.RESCUE_ENTRY:
            if crew and (inside := standing.teams_inside(incident.pk).filter(crew=crew).first()):
                raise Conflict(f"{inside} is already inside.", code="already_inside")
            assessed = emergency.measures.filter(
                kind=Measure.Kind.RISK_ASSESSMENT, at__lte=at, voided_at=None
            ).exists()
            data["risk_assessed"] = assessed
            data["location"] = emergency.location
        measure.save()
        data["measure"] = measure.pk
        detail = ", ".join(filter(None, [str(crew or ""), measure.note]))
        summary = f"{said} for {emergency}" + (f": {detail}" if detail else ".")
        events.append(event.new(actor, summary, data, at))
    return measure


def record_team_out(measure: Measure, *, actor: Actor, at: datetime | None = None) -> None:
    """The whole rescue team is out. One that is a listed unit must then be counted."""
    incident = measure.emergency.incident
    require_on(actor, incident, *OPERATORS)
    if measure.kind != Measure.Kind.RESCUE_ENTRY:
        raise Conflict("Only a team that went in can come out.", code="not_a_rescue_entry")
    at = inputs.moment(incident, at, not_before=measure.at)
    with accounting(incident) as events:
        measure.refresh_from_db(fields=["out_at"])
        if measure.out_at is None:
            measure.out_at = at
            measure.save(update_fields=["out_at"])
            data: kinds.MeasureData = {**measure.as_data(), "count_owed": True}
            events.append(kinds.RESCUE_EXITED.new(actor, f"{measure} is out from the rescue.", data, at))
