"""Runs the jobs declared with `evacportal.common.schedule.every`.

Of all the slow workers, the one that holds the lease runs them. So a job that recurs every second costs no
write of its own, and another host takes over within seconds of a crash.
"""

import logging
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterable
from datetime import timedelta

from django.db import Error, close_old_connections, connection
from django.db.models import Q
from django.utils import timezone

from evacportal.common.schedule import Job
from evacportal.operations.models import JobRun, Lease

logger = logging.getLogger(__name__)

LEASE = "schedule"
LEASE_SECONDS = 7
RENEW_SECONDS = 2
# A job this rare has its last run on record, and gives up its database connection between runs.
RARE_SECONDS = 60


def is_running() -> bool:
    return Lease.objects.filter(name=LEASE, until__gt=timezone.now()).exists()


class Scheduler:
    def __init__(self, jobs: Iterable[Job]) -> None:
        self.holder = f"{socket.gethostname()[:100]} {os.getpid()} {uuid.uuid4().hex[:8]}"
        self._held_until = 0.0
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=self._keep_lease, name="schedule", daemon=True)]
        self._threads += [
            threading.Thread(target=self._repeat, args=(job,), name=job.name, daemon=True) for job in jobs
        ]

    @property
    def leading(self) -> bool:
        return time.monotonic() < self._held_until

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self, patience: float = 2) -> None:
        """Let running jobs finish for a moment, then hand the lease on."""
        self._stopping.set()
        deadline = time.monotonic() + patience
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))
        try:
            Lease.objects.filter(name=LEASE, holder=self.holder).delete()
        except Error as error:
            logger.warning("The schedule's lease was not handed on, and will lapse. (%s)", error)

    def claim(self) -> bool:
        """Take or renew the lease."""
        asked = time.monotonic()
        now = timezone.now()
        term = timedelta(seconds=LEASE_SECONDS)
        ours = {"holder": self.holder, "until": now + term}
        # A lease far in the future was written before the clock was set back.
        free = Lease.objects.filter(Q(holder=self.holder) | Q(until__lte=now) | Q(until__gt=now + 10 * term))
        _, won = Lease.objects.get_or_create(name=LEASE, defaults=ours)
        won = won or bool(free.filter(name=LEASE).update(**ours))
        self._held_until = asked + LEASE_SECONDS if won else 0
        return won

    def _keep_lease(self) -> None:
        while not self._stopping.is_set():
            try:
                close_old_connections()
                self.claim()
            except Error as error:
                logger.warning("The schedule cannot reach the database. (%s)", error)
            self._stopping.wait(RENEW_SECONDS if self.leading else RENEW_SECONDS / 2)
        connection.close()

    def _repeat(self, job: Job) -> None:
        while not self._stopping.is_set():
            self._stopping.wait(run_if_due(job) if self.leading else RENEW_SECONDS / 4)
        connection.close()


def run_if_due(job: Job) -> float:
    """Returns how long to wait before asking again. A job that fails is tried again within a minute."""
    started = time.monotonic()
    rare = job.seconds >= RARE_SECONDS
    try:
        close_old_connections()
        if rare and (wait := _until_due(job)):
            return min(wait, RARE_SECONDS)
        job.work()
        if rare:
            JobRun.objects.update_or_create(name=job.name, defaults={"finished_at": timezone.now()})
    except Exception:
        logger.exception("The recurring job %s failed.", job.name, extra={"job": job.name})
    finally:
        if rare:
            connection.close()
    period = min(job.seconds, RARE_SECONDS)
    return max(period - (time.monotonic() - started), period / 10)


def _until_due(job: Job) -> float:
    last = JobRun.objects.filter(name=job.name).first()
    since = (timezone.now() - last.finished_at).total_seconds() if last else job.seconds
    return job.seconds - since if 0 <= since < job.seconds else 0
