"""Noticing a relay that is on while no signal holds its horn.

It sends no "off": a signal may take the horn at any moment, and the "off" would cut its first blast.
"""

import math
import time
from collections.abc import Callable, Collection, Mapping

from evacportal.audit.alarms import clear_alarm, raise_alarm
from evacportal.audit.models import Alarm
from hardware import registration
from hardware.models import Horn

# One sighting may be a test sound, or a blast whose signal ended just after it was asked.
LASTING_SECONDS = 5.0
_ALARM = "stuck-horn:"
_ALARMED = math.inf  # In place of a time, so that an alarm that a person has cleared does not come back.

# Hardware knows nothing of incidents. They add a function here: which of these horns a signal holds.
HELD: list[Callable[[Collection[int]], set[int]]] = []

_first_seen: dict[int, float] = {}


def alarm_key(horn_id: int) -> str:
    return f"{_ALARM}{horn_id}"


def watch(sounding: Mapping[int, bool | None]) -> None:
    """Takes what each horn said at a poll. None, for one that did not say, changes nothing."""
    on = {pk for pk, is_on in sounding.items() if is_on}
    unheld = on - _held(on)
    for pk in {pk for pk, is_on in sounding.items() if is_on is not None} - unheld:
        _first_seen.pop(pk, None)
    for horn in Horn.objects.filter(pk__in=[pk for pk in unheld if _first_seen.get(pk) != _ALARMED]):
        if _held([twin.pk for twin in registration.twins_of(horn)]):
            _first_seen.pop(horn.pk, None)
        elif time.monotonic() - _first_seen.setdefault(horn.pk, time.monotonic()) >= LASTING_SECONDS:
            raise_alarm(horn.department_id, alarm_key(horn.pk), _message(horn))
            _first_seen[horn.pk] = _ALARMED
    for pk, alarm in standing().items():
        if sounding.get(pk) is False:
            forget(pk, alarm.agency_id)


def standing() -> dict[int, Alarm]:
    """By horn."""
    alarms = Alarm.objects.filter(key__startswith=_ALARM, cleared_at=None)
    return {int(alarm.key.removeprefix(_ALARM)): alarm for alarm in alarms}


def forget(horn_id: int, department_id: int) -> None:
    _first_seen.pop(horn_id, None)
    clear_alarm(department_id, alarm_key(horn_id))


def _held(horn_ids: Collection[int]) -> set[int]:
    return {pk for held in HELD for pk in held(horn_ids)}


def _message(horn: Horn) -> str:
    return (
        f"The horn relay of {horn.unit} reads on, and no signal is ordering it. "
        "Have the crew use the cab's cut-off, and tell Command that it is no signal from here."
    )
