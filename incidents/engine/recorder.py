"""Writes what happened, off the timing path. With the database away, it keeps everything and tries again."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError, connection, transaction

from evacportal.audit import trail
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from incidents.models import Order, Output, Step
from incidents.orders import ending, holding, settling, steps

logger = logging.getLogger(__name__)

# Long enough for a whole round of horns to answer, so that writing does not compete with sending.
GATHER_SECONDS = 0.06
RETRY_SECONDS = 0.25


@dataclass(frozen=True)
class Report:
    """One thing that a conductor did. Steps and events are facts, and stand even if its lease is gone."""

    order: Order
    step: Step | None = None
    entry: NewEvent | None = None
    shifted: Output | None = None
    released: Output | None = None
    finished: Order.State | None = None
    requeued: Output | None = None
    off: Output | None = None  # Its `off_owed` has changed.


class Recorder:
    def __init__(self) -> None:
        self._reports: list[Report] = []
        self._unwritten: Counter[int] = Counter()  # By order.
        self._changed = threading.Condition()

    def add(self, report: Report) -> None:
        with self._changed:
            self._reports.append(report)
            self._unwritten[report.order.pk] += 1
            if len(self._reports) == 1:
                self._changed.notify_all()

    def is_writing(self, order_id: int) -> bool:
        return order_id in self._unwritten

    def wait_until_written(self, timeout: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._unwritten, timeout)

    def run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._reports)
            time.sleep(GATHER_SECONDS)
            with self._changed:
                reports = self._reports
                self._reports = []
            batches: dict[tuple[int, int], list[Report]] = {}
            for report in reports:
                batches.setdefault((report.order.pk, report.order.epoch), []).append(report)
            for batch in batches.values():
                self._write_eventually(batch)
                with self._changed:
                    self._unwritten -= Counter({batch[0].order.pk: len(batch)})
                    self._changed.notify_all()

    def _write_eventually(self, batch: list[Report]) -> None:
        attempts: list[str] = []
        while True:
            try:
                return write(batch, attempts)
            except (OperationalError, InterfaceError) as error:
                logger.warning(
                    "The record of order %s must wait for the database: %s", batch[0].order.pk, error
                )
                connection.close()
                time.sleep(RETRY_SECONDS)
            except Exception:
                logger.exception("The record of order %s could not be written.", batch[0].order.pk)
                return None


def write(batch: Sequence[Report], attempts: list[str]) -> None:
    """`attempts` collects the last hash of each try: a commit can succeed and its answer be lost."""
    order = batch[0].order
    with transaction.atomic():
        chain = trail.lock(order.incident.chain_id)
        if attempts and chain.events.filter(hash__in=attempts).exists():
            return
        found = [report.step for report in batch if report.step]
        sql.insert(found)
        told = (steps.event_of(order, report.step) if report.step else report.entry for report in batch)
        events = [event for event in told if event]
        changes = any(
            report.shifted or report.released or report.finished or report.requeued or report.off
            for report in batch
        )
        if changes and Order.objects.filter(pk=order.pk, epoch=order.epoch, finished_at=None).exists():
            events += _apply(order, batch)
        if trail.append_all(chain, events):
            attempts.append(chain.head_hash)


def _apply(order: Order, batch: Sequence[Report]) -> list[NewEvent]:
    holding.lock_devices_on(order.incident_id)
    Output.objects.bulk_update({report.off for report in batch if report.off}, ["off_owed"])
    finished = next((report.finished for report in batch if report.finished), None)
    if finished:
        events = ending.finish(order, finished)
    else:
        holding.release([report.released for report in batch if report.released])
        events = []
        requeued = [report.requeued for report in batch if report.requeued]
        if requeued:
            for output in requeued:
                output.order = order
            holding.requeue(requeued)
            # What was cut is given again only if it is still true.
            events += settling.settle(order.incident)
    Output.objects.bulk_update({report.shifted for report in batch if report.shifted}, ["shift"])
    return events
