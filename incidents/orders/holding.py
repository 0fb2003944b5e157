"""One holder for each device, across orders and workers. Call these inside a transaction."""

import zlib
from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection
from django.db.models import F, QuerySet

from evacportal.prepared import insert_all, prepared
from hardware.models import Channel, Horn
from incidents.models import Order, Output


def device_key(device: Horn | Channel) -> str:
    return f"{'horn' if isinstance(device, Horn) else 'channel'}:{device.pk}"


def in_use(device: Horn | Channel) -> bool:
    return Output.objects.filter(holds=device_key(device)).exists()


def held_horns(horn_ids: Collection[int]) -> set[int]:
    by_key = {device_key(Horn(pk=pk)): pk for pk in horn_ids}
    return {by_key[device] for device, *_ in _holders(list(by_key))}


def enqueue(outputs: Sequence[Output], priority: int) -> dict[str, str]:
    """Save new outputs, each holding its device or waiting for it. Returns what is ahead, by device."""
    wired = [output for output in outputs if output.device]
    devices = [output.device for output in wired]
    _lock(devices)
    holders = {device: rest for device, *rest in _holders(devices)}
    outranked, ahead = {}, {}
    for output in wired:
        if output.device not in holders:
            output.state, output.holds = Output.State.HOLDING, output.device
            continue
        holder, order, holder_priority, stopped = holders[output.device]
        output.state, output.awaits, output.shift = Output.State.WAITING, output.device, None
        ahead[output.device] = "an earlier signal"
        if stopped is not None:
            output.cuts_in, ahead[output.device] = True, "a signal that is being stopped"
        elif priority > holder_priority:
            output.cuts_in, ahead[output.device] = True, "a signal of lower priority, which is being cut"
            outranked[holder] = order
    insert_all(outputs)
    if outranked:
        Output.objects.filter(pk__in=outranked).update(state=Output.State.YIELDING)
        notify(set(outranked.values()))
    return ahead


@prepared
def _holders(devices: list[str]) -> QuerySet[Output, Any]:
    held = Output.objects.filter(holds__in=devices).order_by()
    return held.values_list("holds", "pk", "order", "order__priority", "order__stop_offset")


def release(outputs: Sequence[Output]) -> None:
    """Take the outputs out of their queues, and give each freed device to the first in line."""
    devices = [output.device for output in outputs if output.device]
    if not devices:
        return
    _lock(devices)
    Output.objects.filter(pk__in=[output.pk for output in outputs if output.device]).update(
        state=Output.State.RELEASED, holds=None, awaits=None
    )
    waiting = list(Output.objects.filter(awaits__in=devices).order_by("-order__priority", "pk"))
    if not waiting:
        return
    taken = set(Output.objects.filter(holds__in=devices).values_list("holds", flat=True))
    first_in_line = {output.device: output for output in reversed(waiting) if output.device not in taken}
    Output.objects.filter(pk__in=[output.pk for output in first_in_line.values()]).update(
        state=Output.State.HOLDING, holds=F("device"), awaits=None
    )
    notify({output.order_id for output in first_in_line.values()})


def notify(order_ids: Collection[int]) -> None:
    Order.objects.filter(pk__in=order_ids).update(revision=F("revision") + 1)


def lock_devices_of(order: Order) -> None:
    _lock(list(order.outputs.exclude(device="").values_list("device", flat=True)))


def _lock(devices: Sequence[str]) -> None:
    """Orders of different incidents can share a device, so the incident's own lock is not enough."""
    if devices and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            keys = sorted({zlib.crc32(device.encode()) for device in devices})
            cursor.execute("SELECT pg_advisory_xact_lock(key) FROM unnest(%s::bigint[]) AS key", [keys])
