"""Raising and clearing alarms. `key` names the fault, so raising it again changes nothing."""

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import STAFF, SYSTEM, Actor, require
from evacportal.agencies.models import Commission, Role
from evacportal.audit import kinds
from evacportal.audit.models import Alarm

SHOWN_TO = STAFF
CLEARED_BY = (Role.ADMINISTRATOR, Role.DISPATCHER, Role.SAFETY_OFFICER)


@transaction.atomic
def raise_alarm(agency_id: int, key: str, message: str) -> Alarm:
    alarm, new = Alarm.objects.get_or_create(
        agency_id=agency_id,
        key=key,
        cleared_at=None,
        defaults={"message": message, "raised_at": timezone.now()},
    )
    if new:
        kinds.ALARM_RAISED.record(agency_id, SYSTEM, message, {"key": key})
    return alarm


@transaction.atomic
def clear_alarm(agency_id: int, key: str, *, actor: Actor = SYSTEM) -> None:
    require(actor, agency_id, *CLEARED_BY)
    for alarm in Alarm.objects.select_for_update().filter(agency_id=agency_id, key=key, cleared_at=None):
        alarm.cleared_at = timezone.now()
        alarm.save(update_fields=["cleared_at"])
        kinds.ALARM_CLEARED.record(agency_id, actor, f"Cleared: {alarm.message}", {"key": key})


def standing_alarm(key: str, message: str) -> None:
    """For a fault of the whole installation: every commission has it until it is given with no message."""
    if message:
        for commission in Commission.objects.all():
            raise_alarm(commission.pk, key, message)
    else:
        for agency in Alarm.objects.filter(key=key, cleared_at=None).values_list("agency", flat=True):
            clear_alarm(agency, key)
