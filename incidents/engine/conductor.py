"""A signal worker's threads: the event loop, the recorder, the heartbeat, the sweep and the broker check."""

import logging
import threading
import time
from collections.abc import Callable

import redis
from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection

from hardware import warmup
from incidents.engine import claims
from incidents.engine.lease import Lease
from incidents.engine.recorder import Recorder
from incidents.engine.stage import Stage
from incidents.engine.sweep import Sweep
from incidents.orders import timing

logger = logging.getLogger(__name__)


class Conductor:
    current: "Conductor | None" = None

    def __init__(self) -> None:
        self._recorder = Recorder()
        self._stage = Stage(self._recorder)
        self._lease = Lease(self._stage, self._recorder)
        self._sweep = Sweep(self._stage, self._lease, self._recorder, self.conduct)
        quick = {"socket_timeout": 1, "socket_connect_timeout": 1, "retry": None}
        self._broker = redis.Redis.from_url(settings.REDIS_URL, **quick) if settings.REDIS_URL else None

    def start(self) -> None:
        Conductor.current = self
        _spawn("stage", self._stage.run)
        _spawn("recorder", self._recorder.run)
        _spawn("sweep", lambda: _forever("sweep", self._sweep_once))
        _spawn("beat", lambda: _forever("beat", self._beat_once))
        _spawn("broker", lambda: _forever("broker check", self._ping_once))
        _spawn("warm", lambda: _forever("warm-up", _warm_once))

    def conduct(self, order_id: int) -> None:
        """Claim the order and put it on the stage. Returns at once."""
        if (
            self._lease.beats
            and not self._lease.retired
            and (claim := claims.claim_new(order_id, self._lease.name))
        ):
            self._stage.call(self._stage.begin, claim)
            self._lease.needed.set()

    def retire(self) -> None:
        """Finish what is nearly over, hand over the rest, and write the record."""
        self._lease.retired = True
        deadline = time.monotonic() + timing.SHUTDOWN_GRACE
        while self._stage.performances and time.monotonic() < deadline:
            time.sleep(timing.SWEEP)
        self._stage.call(self._stage.drop_all)
        self._stage.answers(timing.FROZEN)
        if not self._recorder.wait_until_written(timing.SHUTDOWN_GRACE):
            logger.error("This worker is stopping with steps that it could not record.")
        try:
            self._lease.beat()
        except (DatabaseError, InterfaceError) as error:
            logger.warning("Could not hand over; another worker will find the lease lapsed. (%s)", error)

    def _sweep_once(self) -> None:
        if not self._lease.beats:  # A claim cites this worker's row, which the first beat makes.
            time.sleep(timing.SWEEP)
            return
        time.sleep(timing.SWEEP if self._sweep.run_once() else timing.IDLE_SWEEP)

    def _beat_once(self) -> None:
        began = time.monotonic()
        self._lease.beat()
        self._lease.needed.wait(timing.IDLE_BEAT - timing.BEAT)
        # Never at once: the claim that made the lease needed is sending its first blasts now.
        time.sleep(max(began + timing.BEAT - time.monotonic(), timing.SWEEP))

    def _ping_once(self) -> None:
        try:
            self._lease.broker_ok = bool(self._broker and self._broker.ping())
        except redis.RedisError:
            self._lease.broker_ok = False
        time.sleep(timing.IDLE_BEAT)


def _warm_once() -> None:
    warmup.warm()
    connection.close()
    time.sleep(60)


def _spawn(name: str, work: Callable[[], None]) -> None:
    threading.Thread(target=work, name=name, daemon=True).start()


def _forever(name: str, work: Callable[[], None]) -> None:
    failing = False
    while True:
        try:
            work()
            failing = False
        except Exception as error:
            if not failing:
                expected = isinstance(error, DatabaseError | InterfaceError)
                logger.error("The %s failed, and will keep trying: %s", name, error, exc_info=not expected)
            failing = True
            connection.close()
            time.sleep(timing.BEAT)
