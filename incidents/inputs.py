"""Checking the times, words and crews that an action was given."""

from datetime import datetime, timedelta

from django.utils import timezone

from evacportal.common.errors import Invalid
from evacportal.common.text import one_line
from incidents.models import Crew, Incident
from sops.library.playbook import playbook_for
from sops.signals.spec import Rules

CLOCK_SKEW = timedelta(minutes=1)
# Things happen before anyone has had time to open the incident.
BEFORE_OPENING = timedelta(hours=12)
SHORTEST_REASON = 3  # Letters.


def moment(incident: Incident, at: datetime | None, *, not_before: datetime | None = None) -> datetime:
    """When it happened: now, unless this is a late entry."""
    now = timezone.now()
    if at is None:
        return now
    if at > now + CLOCK_SKEW:
        raise Invalid("That time is in the future. Leave it empty for now.", field="at")
    earliest = not_before or incident.opened_at - BEFORE_OPENING
    # People give times to the second, or to the minute.
    if at < earliest.replace(second=0, microsecond=0):
        local = earliest.astimezone(incident.department.zone)
        raise Invalid(f"This cannot have happened before {local:%d %b %H:%M:%S %Z}.", field="at")
    return max(min(at, now), earliest)


def text(value: str, field: str, most: int = 500, *, needed: str = "") -> str:
    """`needed` is what to say if it is empty."""
    value = one_line(value)
    if needed and not value:
        raise Invalid(needed, field=field)
    if len(value) > most:
        raise Invalid(f"Keep {field.replace('_', ' ')} within {most} characters.", field=field)
    return value


def reason(value: str, field: str = "reason", *, needed: str = "") -> str:
    """Words that a reviewer will read in place of a rule. A full stop is not one."""
    value = text(value, field, needed=needed)
    if value and sum(letter.isalpha() for letter in value) < SHORTEST_REASON:
        raise Invalid("Give the reason in words.", field=field)
    return value


def check_crew(incident: Incident, crew: Crew | None) -> None:
    if crew and (crew.incident_id != incident.pk or crew.voided_at):
        raise Invalid(f"{crew} is not on this incident.", field="crew")


def rules_of(incident: Incident) -> Rules:
    return playbook_for(incident.department).rules
