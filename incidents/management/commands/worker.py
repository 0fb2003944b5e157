import gc
import os
import sys
from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand
from django.db import connection
from django.db.backends.signals import connection_created

from evacportal.celery import SIGNALS, app, worker_for
from evacportal.common import memory
from incidents.engine.conductor import Conductor

PRIORITY = -15


class Command(BaseCommand):
    help = "Run a signal worker: it performs orders, and takes over those of a worker that has died."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        # Left alone, Celery closes the database connection around every task.
        app.conf.update(CELERY_DB_REUSE_MAX=sys.maxsize)
        # A lost message costs nothing, so the broker need not keep a copy until it is acknowledged.
        app.conf.broker_transport_options["ack_emulation"] = False
        memory.give_back_promptly()
        with suppress(PermissionError):  # Where it is allowed, nothing else on the machine comes first.
            os.setpriority(os.PRIO_PROCESS, 0, PRIORITY)
        # The thread that times the signals must never wait long for the thread that writes the record.
        sys.setswitchinterval(0.001)
        worker = worker_for(SIGNALS, pool="solo")
        connection_created.connect(_limit_transactions)
        connection.close()
        gc.freeze()  # A full collection would otherwise walk all of Django, in the middle of a blast.
        conductor = Conductor()
        conductor.start()
        try:
            worker.start()
        finally:
            conductor.retire()


def _limit_transactions(connection: Any, **_: Any) -> None:
    """A worker that freezes inside a transaction must not keep its incident locked against a takeover."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET idle_in_transaction_session_timeout = 1000")
