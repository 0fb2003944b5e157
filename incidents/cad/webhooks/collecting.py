"""Turns new events of the trail into deliveries, so that whoever writes an event does nothing for webhooks.

The trail is read by event id, which costs the same however many incidents there are. On PostgreSQL an id
can be committed after a higher one, so ids that were skipped are remembered and asked for again. Within
one chain ids do commit in order, because its writers queue.
"""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Max, Q

from evacportal.audit.models import Event
from incidents.cad.models import Cursor, Delivery, Webhook
from incidents.cad.webhooks.content import EVENTS, TAKEN_BACK, delivery_of
from incidents.models import Incident

BATCH = 200
# An id that is still missing after this long belonged to a transaction that was rolled back.
GAP_SECONDS = 3600
MAX_GAPS = 500


def start_from_now() -> None:
    """For the first webhook, or the first after all were off: what went before is owed to nobody."""
    if not Webhook.objects.filter(enabled=True).exists():
        newest = Event.objects.aggregate(newest=Max("pk", default=0))["newest"]
        Cursor.objects.update_or_create(pk=1, defaults={"last_id": newest, "gaps": []})


def collect() -> None:
    """With nothing new this only reads."""
    if Webhook.objects.filter(enabled=True).exists():
        while _collect_batch():
            pass


def _collect_batch() -> bool:
    cursor = Cursor.objects.get(pk=1)
    now = time.time()
    unread = Q(pk__gt=cursor.last_id)
    for first, last, _ in cursor.gaps:
        unread |= Q(pk__range=(first, last))
    # The lower bound lets the database walk its primary key, whatever it makes of the ORs.
    lowest = min((first for first, _, _ in cursor.gaps), default=cursor.last_id)
    rows = list(Event.objects.filter(unread, pk__gte=lowest).order_by("pk").values_list("pk", "kind")[:BATCH])
    ids = [pk for pk, _ in rows]
    more = len(rows) == BATCH
    last_id = max([cursor.last_id, *ids])
    gaps = _without([*cursor.gaps, [cursor.last_id + 1, last_id, now]], ids)
    gaps = [gap for gap in gaps if more or now - gap[2] < GAP_SECONDS][-MAX_GAPS:]
    if not rows and gaps == cursor.gaps:
        return False
    deliveries = _deliveries([pk for pk, kind in rows if kind in EVENTS])
    with transaction.atomic():
        held = Cursor.objects.select_for_update().get(pk=1)
        if (held.last_id, held.gaps) != (cursor.last_id, cursor.gaps):
            return False  # Another worker has just done the same.
        remaining = set(Webhook.objects.values_list("pk", flat=True)) if deliveries else set()
        Delivery.objects.bulk_create(
            [delivery for delivery in deliveries if delivery.webhook_id in remaining], ignore_conflicts=True
        )
        Cursor.objects.filter(pk=1).update(last_id=last_id, gaps=gaps)
    return more


def _without(ranges: Sequence[list], ids: Sequence[int]) -> list[list]:
    """What is left of the ranges once the ids, which are sorted, are taken out."""
    left = []
    for first, last, since in ranges:
        for found in [*ids[bisect_left(ids, first) : bisect_right(ids, last)], last + 1]:
            if found > first:
                left.append([first, found - 1, since])
            first = found + 1
    return left


def _deliveries(event_ids: Sequence[int]) -> list[Delivery]:
    if not event_ids:
        return []
    events = list(Event.objects.filter(pk__in=event_ids).order_by("pk"))
    found = Incident.objects.filter(chain__in={event.chain_id for event in events})
    incidents = {incident.chain_id: incident for incident in found.select_related("department", "cad")}
    webhooks = list(Webhook.objects.filter(enabled=True))
    return [
        delivery_of(event, incidents[event.chain_id], webhook)
        for event in events
        for webhook in webhooks
        if event.chain_id in incidents and _wants(webhook, event, incidents[event.chain_id])
    ]


def _wants(webhook: Webhook, event: Event, incident: Incident) -> bool:
    return (
        webhook.agency_id in {incident.department_id, incident.department.commission_id}
        and not {event.kind, *TAKEN_BACK.get(event.kind, ())}.isdisjoint(webhook.events)
        and event.recorded_at >= webhook.enabled_at
        and (webhook.drills or not incident.is_drill)
    )
