"""Taking an order in the database: the first claim, a takeover, or the finding that it is too late."""

import json
from dataclasses import dataclass, field

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from evacportal.agencies.access import ENGINE
from evacportal.audit import trail
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from incidents import kinds
from incidents.clock import Stamp, ticks
from incidents.models import Order, Output
from incidents.orders import audio, ending, holding, timing
from incidents.orders.press import Press

NOTHING_SENT = -0.001


@dataclass(frozen=True)
class Claim:
    """All that a performance needs, so that it can finish with the database away."""

    order: Order
    outputs: list[Output]
    clips: dict[str, bytes]
    made: float  # In ticks.
    offset: float = 0  # Where the timeline stood when the claim was made.
    alive: float = NOTHING_SENT  # The last offset at which an earlier conductor can have sent anything.
    recorded: dict[int, set[int]] = field(default_factory=dict)  # Finished steps, by output.
    by_hand: dict[int, set[int]] = field(default_factory=dict)  # What a person did while nobody conducted.


@dataclass(frozen=True)
class Lapse:
    """A lease as a sweep last saw it. `watched` is how long ago it was seen to move, if it ever was."""

    epoch: int
    beats: int | None
    watched: float | None


def claim_new(order_id: int, worker: str) -> Claim | None:
    """None if another worker has it, or it is over: a message may be delivered twice, or an hour late."""
    order = next(iter(_unclaimed(order_id)), None)
    if order is None:
        return None
    outputs = outputs_of(order_id)
    clips = _clips(order)
    with transaction.atomic():  # The age is judged only now: the write lock may have been a long time coming.
        waited = order.offset
        if max(abs(waited), _since_pressed(order)) <= settings.STALL_SECONDS:
            # With nothing to drive, a person has been following the prompts since the order was placed.
            offset = 0 if any(output.device for output in outputs) else waited
            origin = Stamp.now(ago=offset)
            made = ticks()
            order.epoch = 1
            order.origin = origin.as_json()
            order.started_at = timezone.now()
            order.conductor_id = worker
            if _mark_claimed(order):
                by_hand = ending.done_by_hand(order) if waited > timing.LEASE else {}
                return Claim(order, outputs, clips, made, offset, by_hand=by_hand)
            return None
    return take_over(order_id, worker, Lapse(0, None, None))


def _since_pressed(order: Order) -> float:
    """Its wait for a worker, and its time on the way to the database."""
    if not order.press:
        return order.offset
    press = Press.from_json(order.press)
    stored = Stamp(*order.origin)
    return order.offset + max(stored.ticks - press.received.ticks, stored.wall - (press.at or stored.wall), 0)


def _mark_claimed(order: Order) -> bool:
    """If it was stopped, or its outputs changed, since it was read, the next sweep reads it anew."""
    stopped = "NULL" if order.stop_offset is None else "NOT NULL"
    changed = sql.update(
        "UPDATE incidents_order SET state = 'running', epoch = 1, conductor_id = %s, origin = %s, "
        "started_at = %s WHERE id = %s AND epoch = 0 AND finished_at IS NULL AND revision = %s "
        f"AND stop_offset IS {stopped}",
        *(order.conductor_id, json.dumps(order.origin), order.started_at, order.pk, order.revision),
    )
    return changed == 1


def _unclaimed(order_id: int) -> list[Order]:
    return sql.select(
        Order, "t.id = %s AND t.epoch = 0 AND t.finished_at IS NULL", order_id, related="incident"
    )


def outputs_of(order_id: int) -> list[Output]:
    return sql.select(Output, "order_id = %s ORDER BY id", order_id)


def take_over(order_id: int, worker: str, lapse: Lapse) -> Claim | None:
    """Resume a lapsed order, or record it as missed. None if it is not this worker's to perform."""
    order = Order.objects.select_related("incident").get(pk=order_id)
    clips = _clips(order)
    with transaction.atomic():
        chain = trail.lock(order.incident.chain_id)
        lapsed = Order.objects.filter(pk=order_id, epoch=lapse.epoch, finished_at=None)
        found = lapsed.select_related("incident", "conductor").first()
        if found is None or _has_renewed(found, lapse):
            return None
        order = found
        holding.lock_devices_of(order)  # Before the order's row, as a new order takes them.
        offset, alive, stalled = _whereabouts(order, lapse)
        if not lapsed.update(epoch=F("epoch") + 1, conductor=worker, dropped_offset=None):
            return None
        order.epoch += 1
        why = _too_late(order, stalled)
        if why:
            trail.append_all(chain, ending.miss(order, alive, why))
            return None
        order.origin = Stamp.now(ago=offset).as_json()
        made = ticks()
        Order.objects.filter(pk=order_id).update(origin=order.origin, state=Order.State.RUNNING)
        trail.append_all(chain, [_takeover_event(order, worker, offset, stalled)])
        recorded = ending.recorded_steps(order)
        by_hand = ending.done_by_hand(order)
        return Claim(order, outputs_of(order_id), clips, made, offset, alive, recorded, by_hand)


def _too_late(order: Order, stalled: float) -> str:
    if order.epoch > timing.MOST_CLAIMS:
        return f"Workers took it up {timing.MOST_CLAIMS} times and could not finish it."
    if abs(stalled) > settings.STALL_SECONDS and order.stop_offset is None:
        return f"No worker was heard from for {abs(stalled):.0f} s, and it will not be sounded late."
    return ""


def _has_renewed(order: Order, lapse: Lapse) -> bool:
    holder = order.conductor
    return holder is not None and order.dropped_offset is None and holder.beats != lapse.beats


def _whereabouts(order: Order, lapse: Lapse) -> tuple[float, float, float]:
    """The timeline's offset now, the last offset at which anything can have been sent, and the stall."""
    if order.epoch == 0:
        return order.offset, NOTHING_SENT, max(order.offset, _since_pressed(order), key=abs)
    if order.dropped_offset is not None:
        return order.offset, order.dropped_offset, order.offset - order.dropped_offset
    if order.conductor is None:
        return order.offset, order.offset, order.offset
    # Both stamps are from the last conductor's own clock, so no other host's clock comes into it.
    last_beat = Stamp(*order.conductor.stamp).ticks - Stamp(*order.origin).ticks
    stalled = order.conductor.silent_for if lapse.watched is None else lapse.watched
    return last_beat + stalled, max(last_beat, 0) + timing.MAX_SEND_AFTER_HEARTBEAT, stalled


def _takeover_event(order: Order, worker: str, offset: float, stalled: float) -> NewEvent:
    summary = f"Another worker took over {order} after {stalled:.1f} s with no conductor."
    data: kinds.TakenOver = {
        "order": order.pk,
        "worker": worker,
        "offset": round(offset, 3),
        "stalled": round(stalled, 3),
    }
    return kinds.ORDER_TAKEN_OVER.new(ENGINE, summary, data)


def _clips(order: Order) -> dict[str, bytes]:
    return audio.clips_of(order.incident_id, (cue.clip for cue in order.timeline.radio))
