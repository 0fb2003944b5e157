import os
import socket
import sys
from typing import Any

from celery import signals
from django.core.management.base import BaseCommand
from django.utils.module_loading import autodiscover_modules

from evacportal import memory
from evacportal.celery import SLOW, app
from evacportal.operations.scheduler import Scheduler
from evacportal.schedule import JOBS

# Enough to yield to a signal. Much more, and it could be starved while it holds SQLite's write lock.
NICENESS = 5
THREADS = 4


class Command(BaseCommand):
    help = "Run the worker for slow and recurring work: device checks, mail, seals and webhooks."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        os.nice(NICENESS)
        memory.give_back_promptly()
        # Checks would import every view, and Celery would replace our logging with its own.
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        signals.setup_logging.connect(lambda **details: None, weak=False)
        autodiscover_modules("tasks")
        worker = app.Worker(
            hostname=f"slow-{os.getpid()}@{socket.gethostname()}",
            queues=[SLOW],
            pool_cls="threads",
            concurrency=THREADS,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
            quiet=True,
        )
        scheduler = Scheduler(JOBS.values())
        scheduler.start()
        try:
            worker.start()
        finally:
            scheduler.stop()
        sys.exit(worker.exitcode)
