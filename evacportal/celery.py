"""The Celery application, and publishing that never blocks a request."""

import logging
import os
import queue
import threading
import time
from functools import cache
from typing import Any

from celery import Celery
from celery.signals import setup_logging
from django.conf import settings
from django.db import transaction

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "evacportal.settings")
logger = logging.getLogger(__name__)

SIGNALS = "signals"
SLOW = "slow"
STALE_SECONDS = 5
RIGHT_OF_WAY_SECONDS = 0.005

app = Celery("evacportal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

Message = tuple[float, str, tuple[Any, ...], threading.Event]


def worker_for(lane: str, **options: Any) -> Any:
    """A worker that talks to no other, and leaves this process's logging as it is."""
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # The checks import every view, which a worker never needs.
    setup_logging.connect(lambda **_: None, weak=False)
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    return app.Worker(queues=[lane], quiet=True, **alone, **options)


def wake(task: str, *args: Any, lane: str = SLOW) -> None:
    """Publish the named task once this transaction commits, from another thread.

    The message may be lost. The database holds the truth, so every caller also has a sweep that finds
    the same work.
    """
    if settings.REDIS_URL:
        transaction.on_commit(lambda: _hand_over(lane, task, args))


def _hand_over(lane: str, task: str, args: tuple[Any, ...]) -> None:
    published = threading.Event()
    _outbox(lane).put((time.monotonic(), task, args, published))
    if lane == SIGNALS:  # Release the GIL, so that the order is published before this answer is made.
        published.wait(RIGHT_OF_WAY_SECONDS)


@cache
def _outbox(lane: str) -> "queue.SimpleQueue[Message]":
    outbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=_publish, args=(outbox, lane), name=f"publish-{lane}", daemon=True).start()
    return outbox


def _publish(outbox: "queue.SimpleQueue[Message]", lane: str) -> None:
    while True:
        queued, task, args, published = outbox.get()
        if time.monotonic() - queued > STALE_SECONDS:
            continue
        try:
            app.send_task(task, args, queue=lane, ignore_result=True)
            published.set()
        except Exception as error:
            logger.warning("The broker did not take %s; a sweep will find the work. (%s)", task, error)
