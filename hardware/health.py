"""Asking horns whether they are there. An order is sent regardless of what they say."""

import asyncio
import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from evacportal.audit.alarms import clear_alarm, raise_alarm
from evacportal.audit.models import Alarm
from hardware import stuck
from hardware.drivers import horn_driver
from hardware.drivers.base import DeviceError
from hardware.drivers.wired import run_blocking
from hardware.models import Horn, HornHealth

logger = logging.getLogger(__name__)

ROUND_SECONDS = 60
# An answer older than this says nothing about now: whatever polls has itself stopped.
STALE = timedelta(seconds=3 * ROUND_SECONDS)
LASTING = timedelta(minutes=5)
# An unchanged answer is written this seldom, because each write takes SQLite's one lock.
REWRITE = timedelta(seconds=10)
AT_ONCE = 250
_ALARM = "silent-horn:"


@dataclass(frozen=True)
class Health:
    """`ok` is None when nothing recent is known. `since` is when `ok` last changed."""

    ok: bool | None
    detail: str = ""
    warnings: tuple[str, ...] = ()
    since: datetime | None = None
    checked_at: datetime | None = None


@dataclass(frozen=True)
class _Reading:
    ok: bool
    detail: str = ""
    warnings: tuple[str, ...] | None = None  # None: not asked, so the last ones stand.
    sounding: bool | None = None


def health_of(horn_ids: Iterable[int]) -> dict[int, Health]:
    found = dict.fromkeys(horn_ids, Health(None, "Not checked yet."))
    for row in HornHealth.objects.filter(pk__in=found):
        found[row.pk] = health_from(row)
    return found


def health_from(row: HornHealth | None) -> Health:
    if row is None:
        return Health(None, "Not checked yet.")
    if timezone.now() - row.checked_at > STALE:
        return Health(None, "Not checked lately.", tuple(row.warnings), None, row.checked_at)
    return Health(row.ok, row.detail, tuple(row.warnings), row.since, row.checked_at)


def poll(horn_ids: Iterable[int], *, inspect: bool = False) -> None:
    """Ask these horns, all at once, and store what they say. With `inspect`, ask for their settings too."""
    wirings = {horn.pk: horn.wiring() for horn in Horn.objects.filter(pk__in=list(horn_ids))}
    if wirings:
        readings = dict(zip(wirings, run_blocking(_ask_all(list(wirings.values()), inspect)), strict=True))
        stuck.watch({pk: reading.sounding for pk, reading in readings.items()})
        _store(wirings, readings, inspect)


def poll_the_rest(*, inspect: bool = False) -> None:
    """The slow round: every horn that is relied on, unless an open incident's polls have just asked it."""
    relied_on = Horn.objects.filter(enabled=True, unit__in_service=True)
    lately = timezone.now() - timedelta(seconds=0 if inspect else ROUND_SECONDS / 2)
    poll(relied_on.exclude(health__checked_at__gt=lately).values_list("pk", flat=True), inspect=inspect)
    # A horn that has been taken out of service, or deleted with its unit, will never recover.
    standing = list(Alarm.objects.filter(key__startswith=_ALARM, cleared_at=None))
    wanted = {alarm_key(pk) for pk in relied_on.filter(health__alarmed=True).values_list("pk", flat=True)}
    for alarm in standing:
        if alarm.key not in wanted:
            forget(int(alarm.key.removeprefix(_ALARM)), alarm.agency_id)


@transaction.atomic
def forget(horn_id: int, department_id: int) -> None:
    HornHealth.objects.filter(pk=horn_id).delete()
    clear_alarm(department_id, alarm_key(horn_id))
    stuck.forget(horn_id, department_id)


def alarm_key(horn_id: int) -> str:
    return f"{_ALARM}{horn_id}"


async def _ask_all(wirings: Sequence[Mapping[str, Any]], inspect: bool) -> list[_Reading]:
    room = asyncio.Semaphore(AT_ONCE)

    async def ask(wiring: Mapping[str, Any]) -> _Reading:
        async with room:
            driver = horn_driver(wiring)
            try:
                status = await (driver.inspect() if inspect else driver.status())
                return _Reading(True, warnings=status.warnings if inspect else None, sounding=status.sounding)
            except DeviceError as error:
                return _Reading(False, str(error))
            except Exception:
                logger.exception("The %s driver failed in a health poll.", wiring["driver"])
                return _Reading(False, "The check itself failed. The server's log says why.")
            finally:
                await driver.close()

    return await asyncio.gather(*map(ask, wirings))


def _store(asked: Mapping[int, Any], readings: Mapping[int, _Reading], inspected: bool) -> None:
    now = timezone.now()
    horns = Horn.objects.filter(pk__in=readings).select_related("unit", "health")
    # A horn that was rewired while it was being asked has not been asked yet.
    rows = {horn: _row(horn, readings[horn.pk], now) for horn in horns if horn.wiring() == asked[horn.pk]}
    if not inspected and all(_unchanged(getattr(horn, "health", None), row) for horn, row in rows.items()):
        return
    with transaction.atomic():
        present = set(Horn.objects.filter(pk__in=readings).values_list("pk", flat=True))
        HornHealth.objects.bulk_create(
            sorted((row for row in rows.values() if row.pk in present), key=lambda row: row.pk),
            update_conflicts=True,
            unique_fields=["horn"],
            # A plain poll would put back the warnings that it read, over an inspection's newer ones.
            update_fields=["ok", "detail", "since", "checked_at", *(["warnings"] if inspected else [])],
        )
    for horn, row in rows.items():
        if horn.pk in present and row.alarmed != _deserves_alarm(horn, row):
            _set_alarm(horn, row)


def _row(horn: Horn, reading: _Reading, now: datetime) -> HornHealth:
    last = getattr(horn, "health", None) or HornHealth(ok=reading.ok, since=now)
    return HornHealth(
        horn_id=horn.pk,
        ok=reading.ok,
        detail=reading.detail,
        warnings=last.warnings if reading.warnings is None else list(reading.warnings),
        since=last.since if last.ok == reading.ok else now,
        checked_at=now,
        alarmed=last.alarmed,
    )


def _unchanged(last: HornHealth | None, row: HornHealth) -> bool:
    return (
        last is not None
        and (last.ok, last.detail) == (row.ok, row.detail)
        and timedelta(0) <= row.checked_at - last.checked_at < REWRITE
    )


def _deserves_alarm(horn: Horn, row: HornHealth) -> bool:
    relied_on = horn.enabled and horn.unit.in_service
    return relied_on and not row.ok and (row.alarmed or row.checked_at - row.since >= LASTING)


@transaction.atomic
def _set_alarm(horn: Horn, row: HornHealth) -> None:
    """Once for each fault: an alarm that a person has cleared does not come back at the next poll."""
    HornHealth.objects.filter(pk=horn.pk).update(alarmed=not row.alarmed)
    if row.alarmed:
        clear_alarm(horn.department_id, alarm_key(horn.pk))
    else:
        message = f"The horn of {horn.unit} has not answered for over five minutes. {row.detail}"
        raise_alarm(horn.department_id, alarm_key(horn.pk), message)
