"""Reading a chain of any length, in little memory and without slowing the process's other threads."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from evacportal.audit.models import Event

Item = TypeVar("Item")

CHUNK = 250  # Larger chunks outlive the young generation, and trigger full garbage collections.
TURN_SECONDS = 0.0005


def events_of(chain_id: int, through: int) -> Iterator[Event]:
    """Each chunk is its own query, so that no snapshot is held open while the caller works."""
    rows = Event.objects.filter(chain=chain_id, seq__lte=through).order_by("seq")
    after = -1
    while True:
        chunk = list(politely(rows.filter(seq__gt=after)[:CHUNK].iterator(chunk_size=100)))
        yield from politely(chunk)
        if len(chunk) < CHUNK:
            return
        after = chunk[-1].seq


def politely(items: Iterable[Item]) -> Iterator[Item]:
    """Release the GIL often. An order's thread would otherwise wait 5 ms for it at each query."""
    began = time.perf_counter()
    for item in items:
        yield item
        if time.perf_counter() - began > TURN_SECONDS:
            time.sleep(1e-6)
            began = time.perf_counter()
