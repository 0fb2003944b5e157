"""The event loop on which a worker plays all of its orders, so that none waits for a free slot."""

import asyncio
import logging
import queue
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from incidents.clock import ticks
from incidents.engine.claims import Claim
from incidents.engine.performance import Performance
from incidents.engine.recorder import Recorder
from incidents.orders import timing

logger = logging.getLogger(__name__)

TICK = 0.05


@dataclass(frozen=True)
class Drop:
    """An order that this worker let go of. It sent nothing after `offset`."""

    order_id: int
    epoch: int
    offset: float


class Stage:
    """Other threads may use `call`, `answers` and `drops`, and may read `performances` and `lag`."""

    def __init__(self, recorder: Recorder) -> None:
        self.performances: dict[int, Performance] = {}
        self.drops: queue.SimpleQueue[Drop] = queue.SimpleQueue()
        self._recorder = recorder
        self._loop = asyncio.new_event_loop()
        self._tasks: set[asyncio.Task[None]] = set()
        self._awake = ticks()
        self._timer: asyncio.TimerHandle | None = None
        self._lateness: deque[float] = deque(maxlen=100)

    def run(self) -> None:
        self._loop.run_forever()

    def call(self, work: Callable[..., Any], *args: Any) -> None:
        self._loop.call_soon_threadsafe(work, *args)

    def answers(self, timeout: float) -> bool:
        """Whether the loop is doing its work. By the time it answers, it has noticed any freeze."""
        answer: Future[None] = Future()
        self.call(lambda: answer.set_result(self._look_for_freeze()))  # type: ignore[func-returns-value]
        try:
            answer.result(timeout)
        except TimeoutError:
            return False
        return True

    @property
    def lag(self) -> float:
        return max(self._lateness.copy(), default=0)

    def begin(self, claim: Claim) -> None:
        self._look_for_freeze()
        order = claim.order
        if ticks() - claim.made > timing.FROZEN:
            self.drops.put(Drop(order.pk, order.epoch, claim.alive))
            return
        earlier = self.performances.get(order.pk)
        if earlier:
            self.lose(earlier)
        if self._timer is None:
            self._awake, self._timer = ticks(), self._loop.call_later(TICK, self._tick)
        self.performances[order.pk] = performance = Performance(claim, self._recorder, self._look_for_freeze)
        self._tasks.add(task := self._loop.create_task(self._perform(performance)))
        task.add_done_callback(self._tasks.discard)

    def lose(self, performance: Performance) -> None:
        performance.abandon()
        if self.performances.get(performance.order.pk) is performance:
            del self.performances[performance.order.pk]

    def drop_all(self, since: float = 0) -> None:
        """Let go of every order. Nothing was sent in the last `since` seconds."""
        for performance in list(self.performances.values()):
            self._drop(performance, since)

    def _drop(self, performance: Performance, since: float = 0) -> None:
        order = performance.order
        self.drops.put(Drop(order.pk, order.epoch, performance.now() - since))
        self.lose(performance)

    async def _perform(self, performance: Performance) -> None:
        try:
            await performance.run()
        except Exception:
            logger.exception("The performance of order %s broke, and is handed over.", performance.order.pk)
            self._drop(performance)
        self.lose(performance)

    def _look_for_freeze(self) -> None:
        asleep = ticks() - self._awake
        if self.performances and asleep > timing.FROZEN:
            logger.error("This worker did not run for %.1f s, and lets go of its orders.", asleep)
            self.drop_all(since=asleep - 2 * TICK)

    def _tick(self) -> None:
        self._look_for_freeze()
        self._lateness.append(ticks() - self._awake - TICK)
        self._awake = ticks()
        self._timer = self._loop.call_later(TICK, self._tick) if self.performances else None
        if self._timer is None:
            self._lateness.clear()
