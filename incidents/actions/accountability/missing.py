"""The two ways in which a missing person stops being missing, short of a whole count."""

from datetime import datetime

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS_AND_SAFETY, require_on
from incidents.accountability.assessment import CrewStatus
from incidents.accountability.facts import place_of
from incidents.accountability.reading import assessment_of
from incidents.actions.accountability.pars import require_for_unit, status_of
from incidents.models import Crew
from incidents.orders.settling import accounting


def record_found(crew: Crew, *, actor: Actor, by: str, who: str = "", at: datetime | None = None) -> None:
    """One person, and who found them. The crew must then be counted."""
    require_for_unit(actor, crew)
    who = inputs.text(who, "who", 200)
    by = inputs.text(by, "by", 120, needed="Say who found them.")
    with accounting(crew.incident) as events:
        status = _missing_from(crew, who)
        when = inputs.moment(crew.incident, at)
        if at and status.missing_since and when < status.missing_since:
            raise Conflict("They were reported missing after that time.", code="later_count_stands")
        data: kinds.Found = {**crew.as_data(), "who": who, "by": by}
        summary = f"{who or 'A missing member'} of {crew} was found by {by}."
        events.append(kinds.MEMBER_FOUND.new(actor, summary, data, when))


def record_never_there(crew: Crew, *, actor: Actor, by: str, who: str = "") -> None:
    """One person who did not come with the crew after all, and who says so. It lowers the head count."""
    require_on(actor, crew.incident, *OPERATORS_AND_SAFETY)
    who = inputs.text(who, "who", 200)
    by = inputs.text(by, "by", 120, needed="Say who knows that.")
    with accounting(crew.incident) as events:
        status = _missing_from(crew, who)
        if crew.size and crew.size == status.expected:  # Otherwise someone has lowered it already.
            crew.size -= 1
            crew.save(update_fields=["size"])
        data: kinds.Found = {**crew.as_data(), "who": who, "by": by}
        summary = f"{who or 'A missing member'} of {crew} was never on the incident, says {by}."
        events.append(kinds.MEMBER_NEVER_THERE.new(actor, summary, data))


def _missing_from(crew: Crew, who: str) -> CrewStatus:
    """Finding one person never stands for finding another who was named."""
    status = status_of(crew, assessment_of(crew.incident_id))
    if not status.missing:
        raise Conflict(f"Nobody is missing from {crew}.", code="nobody_missing")
    if place_of(who, status.missing) is None and "" not in status.missing:
        raise Invalid(f"Name who it was. Missing from {crew}: {status.missing_names}.", field="who")
    return status
