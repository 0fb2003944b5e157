"""One holder for each device, across orders and workers. Call these inside a transaction."""

import zlib
from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection
from django.db.models import F

from evacportal.common import sql
from hardware.models import Channel, Horn
from incidents.models import Order, Output
from incidents.orders import precedence
from incidents.orders.precedence import Meeting
from sops.signals.spec import Purpose

REPLACED = "A later evacuation order took its place."
MERGED = "The same announcement is already waiting."


def device_key(device: Horn | Channel) -> str:
    return f"{'horn' if isinstance(device, Horn) else 'channel'}:{device.pk}"


def in_use(device: Horn | Channel) -> bool:
    return Output.objects.filter(holds=device_key(device)).exists()


def held_horns(horn_ids: Collection[int]) -> set[int]:
    by_key = {device_key(Horn(pk=pk)): pk for pk in horn_ids}
    return {by_key[holder.device] for holder in holders_of(list(by_key))}


def enqueue(outputs: Sequence[Output], priority: int) -> dict[str, str]:
    """Save new outputs, each holding its device or waiting for it. Returns what is ahead, by device.

    `priority` is their order's.
    """
    wired = [output for output in outputs if output.device]
    _lock([output.device for output in wired])
    holders = {holder.device: holder for holder in holders_of([output.device for output in wired])}
    ahead = {}
    cut = []
    asked = []
    for output in wired:
        holder = holders.get(output.device)
        if holder is None:
            output.state = Output.State.HOLDING
            output.holds = output.device
            continue
        meeting = precedence.meeting(output, holder)
        output.state = Output.State.WAITING
        output.awaits = output.device
        output.shift = None
        output.cuts_in = meeting.cuts_in
        ahead[output.device] = meeting.value
        if meeting.cuts_in:
            cut.append(holder)
        elif meeting is Meeting.TAKES_TURNS:
            asked.append(holder)
    _mark(cut, state=Output.State.YIELDING)
    _mark(asked, contested=True)
    _mark(_superseded([output for output in wired if output.awaits]), stop_reason=REPLACED)
    sql.insert(outputs)
    return ahead


def _superseded(outputs: Sequence[Output]) -> list[Output]:
    """The incident's earlier evacuations that wait for the same devices. They must not follow the new one."""
    new = {output.device: output for output in outputs if output.order.purpose == Purpose.EVACUATION}
    return [
        earlier
        for earlier in _waiting_for(list(new))
        if (ours := new[earlier.device]).order.incident_id == earlier.order.incident_id
        and earlier.order.purpose == Purpose.EVACUATION
        and earlier.order_id < ours.order_id
        and earlier.order.rank <= ours.order.rank
        and (earlier.kind == Output.Kind.CHANNEL or precedence.replaces(ours, earlier))
    ]


def _mark(outputs: Sequence[Output], **changes: Any) -> None:
    if outputs:
        Output.objects.filter(pk__in=[output.pk for output in outputs]).update(**changes)
        notify({output.order_id for output in outputs})


def holders_of(devices: list[str]) -> list[Output]:
    return sql.select(Output, "t.holds IN (%s)", devices, related="order")


def _waiting_for(devices: list[str]) -> list[Output]:
    waiting = "t.awaits IN (%s) AND t.stop_reason = '' AND r.stop_offset IS NULL"
    return sql.select(Output, waiting, devices, related="order")


def release(outputs: Sequence[Output]) -> None:
    """Take the outputs out of their queues, and give each freed device to the first in line."""
    wired = [output for output in outputs if output.device]
    if wired:
        _lock([output.device for output in wired])
        leaving = Output.objects.filter(pk__in=[output.pk for output in wired])
        unconfirmed = list(leaving.exclude(off_owed=None).exclude(holds=None))
        leaving.update(state=Output.State.RELEASED, holds=None, awaits=None)
        successors = _hand_on([output.device for output in wired])
        for horn in unconfirmed:
            if horn.device in successors:  # Whoever holds the horn owes it the "off".
                Output.objects.filter(pk=successors[horn.device].pk).update(off_owed=horn.off_owed)
                Output.objects.filter(pk=horn.pk).update(off_owed=None)


def requeue(outputs: Sequence[Output]) -> None:
    """These holders have lent their channels, or were cut, and have more to say."""
    devices = [output.device for output in outputs]
    _lock(devices)
    waiting = _waiting_for(devices)
    for output in outputs:
        why = _why_needless(output, [one for one in waiting if one.device == output.device])
        if why:
            Output.objects.filter(pk=output.pk, stop_reason="").update(stop_reason=why)
    fresh = {"cuts_in": False, "contested": False, "turns": F("turns") + 1}
    _mark(outputs, state=Output.State.WAITING, holds=None, awaits=F("device"), **fresh)
    _hand_on(devices)


def _why_needless(output: Output, line: Sequence[Output]) -> str:
    if output.order.purpose in precedence.ANNOUNCEMENTS:
        return MERGED if any(_is_twin(output, one) for one in line) else ""
    # It may have lent its channel just as its own incident's next order was cutting in.
    own = [one for one in line if one.order.incident_id == output.order.incident_id]
    return REPLACED if any(precedence.replaces(one, output) for one in own) else ""


def waiting_twin(order: Order, outputs: Sequence[Output]) -> Order | None:
    """An announcement that is still to be made, in the same words, on every channel that this one has."""
    devices = {output.device for output in outputs}
    if order.purpose not in precedence.ANNOUNCEMENTS or order.timeline.horn:
        return None
    twins = [one for one in _waiting_for(sorted(devices)) if any(_is_twin(new, one) for new in outputs)]
    return twins[0].order if devices - {""} and devices - {""} <= {twin.device for twin in twins} else None


def _is_twin(one: Output, other: Output) -> bool:
    same_place = (one.device, one.order.incident_id) == (other.device, other.order.incident_id)
    return same_place and precedence.says_the_same(one.order, other.order)


def _hand_on(devices: list[str]) -> dict[str, Output]:
    """Returns the new holders, by device."""
    lines: dict[str, list[Output]] = {}
    for output in _waiting_for(devices):
        lines.setdefault(output.device, []).append(output)
    for holder in holders_of(list(lines)):
        del lines[holder.device]
    successors = {device: precedence.first_in_line(line) for device, line in lines.items()}
    _mark(list(successors.values()), state=Output.State.HOLDING, holds=F("device"), awaits=None)
    wanted = [
        first
        for device, first in successors.items()
        if any(
            one != first and precedence.meeting(one, first) is Meeting.TAKES_TURNS for one in lines[device]
        )
    ]
    _mark(wanted, contested=True)
    return successors


def notify(order_ids: Collection[int]) -> None:
    Order.objects.filter(pk__in=order_ids).update(revision=F("revision") + 1)


def lock_devices_of(order: Order) -> None:
    _lock(list(order.outputs.exclude(device="").values_list("device", flat=True)))


def lock_devices_on(incident_id: int) -> None:
    """All at once, since taking them order by order could deadlock with another incident."""
    if connection.vendor == "postgresql":
        outputs = Output.objects.filter(order__incident=incident_id, order__finished_at=None)
        _lock(list(outputs.exclude(device="").values_list("device", flat=True)))


def _lock(devices: Sequence[str]) -> None:
    """Orders of different incidents can share a device, so the incident's own lock is not enough."""
    if devices and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            keys = sorted({zlib.crc32(device.encode()) for device in devices})
            cursor.execute("SELECT pg_advisory_xact_lock(key) FROM unnest(%s::bigint[]) AS key", [keys])
