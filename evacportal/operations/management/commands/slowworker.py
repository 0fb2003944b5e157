import os
import socket
import sys
from typing import Any

from django.core.management.base import BaseCommand
from django.utils.module_loading import autodiscover_modules

from evacportal.celery import SLOW, worker_for
from evacportal.common import memory
from evacportal.common.schedule import JOBS
from evacportal.operations.scheduler import Scheduler

# Enough to yield to a signal. Much more, and it could be starved while it holds SQLite's write lock.
NICENESS = 5
THREADS = 4


class Command(BaseCommand):
    help = "Run the worker for slow and recurring work: device checks, mail, seals and webhooks."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        os.nice(NICENESS)
        memory.give_back_promptly()
        autodiscover_modules("tasks")
        name = f"slow-{os.getpid()}@{socket.gethostname()}"
        worker = worker_for(SLOW, hostname=name, pool_cls="threads", concurrency=THREADS)
        scheduler = Scheduler(JOBS.values())
        scheduler.start()
        try:
            worker.start()
        finally:
            scheduler.stop()
        sys.exit(worker.exitcode)
