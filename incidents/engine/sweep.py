"""Polls every unfinished order, several times a second. It needs no broker."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from django.db import InterfaceError, OperationalError

from evacportal.common import sql
from incidents.clock import ticks
from incidents.engine import claims
from incidents.engine.lease import Lease
from incidents.engine.performance import Performance
from incidents.engine.recorder import Recorder
from incidents.engine.stage import Drop, Stage
from incidents.models import Order
from incidents.orders import timing

logger = logging.getLogger(__name__)


class UnfinishedOrder(NamedTuple):
    pk: int
    epoch: int
    revision: int
    stop_offset: float | None
    dropped_offset: float | None
    conductor: str | None
    beats: int | None


def _unfinished() -> list[tuple[Any, ...]]:
    """Every worker asks this 20 times a second."""
    return sql.rows(
        "SELECT o.id, o.epoch, o.revision, o.stop_offset, o.dropped_offset, o.conductor_id, w.beats "
        "FROM incidents_order o LEFT JOIN incidents_worker w ON w.name = o.conductor_id "
        "WHERE o.finished_at IS NULL ORDER BY o.id"
    )


@dataclass(frozen=True)
class Sighting:
    """When this worker first saw a lease at its present value."""

    value: tuple[int, int | None]
    at: float
    own_beats: int
    saw_it_move: bool


class Sweep:
    def __init__(
        self, stage: Stage, lease: Lease, recorder: Recorder, conduct: Callable[[int], None]
    ) -> None:
        self._stage = stage
        self._lease = lease
        self._recorder = recorder
        self._conduct = conduct
        self._orphaned: dict[int, float] = {}
        self._sightings: dict[int, Sighting] = {}
        self._last = ticks()

    def run_once(self) -> bool:
        """Returns whether any order is unfinished."""
        mine = dict(self._stage.performances)  # Before the query, or a new claim would look lost.
        rows = {row[0]: UnfinishedOrder(*row) for row in _unfinished()}
        if ticks() - self._last > timing.FROZEN:
            self._sightings = {}  # This worker was not watching, so it cannot say when a lease last moved.
        self._last = ticks()
        (self._lease.needed.set if rows else self._lease.needed.clear)()
        for performance in mine.values():
            self._follow(performance, rows.get(performance.order.pk))
        self._sightings = {pk: self._sighting(row) for pk, row in rows.items()}
        self._let_go_of_orphans([row for row in rows.values() if row.pk not in mine])
        if not self._lease.retired:
            for row in rows.values():
                try:
                    self._rescue(row, self._sightings[row.pk])
                except (OperationalError, InterfaceError):
                    raise
                except Exception:  # One bad order must not keep the sweep from the others.
                    logger.exception("Order %s could not be claimed.", row.pk)
                if ticks() - self._last > timing.SWEEP:
                    break  # Stop must not wait behind a long row of claims.
        return bool(rows)

    def _follow(self, performance: Performance, row: UnfinishedOrder | None) -> None:
        order = performance.order
        if row is None or row.epoch != order.epoch:
            self._stage.call(self._stage.lose, performance)
        elif (row.revision, row.stop_offset) != (order.revision, order.stop_offset):
            outputs = claims.outputs_of(order.pk) if row.revision != order.revision else None
            order.revision = row.revision
            order.stop_offset = row.stop_offset
            self._stage.call(partial(performance.update, stop=row.stop_offset is not None, outputs=outputs))

    def _let_go_of_orphans(self, idle: list[UnfinishedOrder]) -> None:
        """An order can be this worker's and yet not be playing: a claim's commit landed, and its answer was
        lost. The lease would go on covering it, so nobody else would ever take it."""
        ours = [row for row in idle if row.conductor == self._lease.name and row.dropped_offset is None]
        orphans = [row for row in ours if not self._recorder.is_writing(row.pk)]
        self._orphaned = {row.pk: self._orphaned.get(row.pk, ticks()) for row in orphans}
        for row in orphans:
            alone = ticks() - self._orphaned[row.pk]
            if alone > timing.LEASE:
                self._stage.drops.put(Drop(row.pk, row.epoch, Order.objects.get(pk=row.pk).offset - alone))
                del self._orphaned[row.pk]

    def _sighting(self, row: UnfinishedOrder) -> Sighting:
        value = (row.epoch, row.beats)
        earlier = self._sightings.get(row.pk)
        if earlier and earlier.value == value:
            return earlier
        return Sighting(
            value, ticks(), self._lease.beats, earlier is not None and earlier.value[0] == row.epoch
        )

    def _rescue(self, row: UnfinishedOrder, seen: Sighting) -> None:
        if row.epoch == 0:
            self._conduct(row.pk)
            return
        still_for = ticks() - seen.at
        lapsed = still_for >= timing.LEASE and self._lease.beats - seen.own_beats >= timing.LEASE_BEATS
        if lapsed or row.dropped_offset is not None:
            lapse = claims.Lapse(row.epoch, row.beats, still_for if seen.saw_it_move else None)
            claim = claims.take_over(row.pk, self._lease.name, lapse)
            if claim:
                self._stage.call(self._stage.begin, claim)
