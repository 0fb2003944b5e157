"""One output's part in a performance."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Protocol

from django.utils import timezone

from evacportal.agencies.access import ENGINE
from incidents import kinds
from incidents.engine.claims import Claim
from incidents.models import Order, Output, Step
from incidents.orders import scheduling
from incidents.orders.scheduling import Slot


class Playback(Protocol):
    """What a track may ask of the performance that it is part of."""

    claim: Claim
    order: Order

    def now(self) -> float:
        """Seconds into the order's timeline."""

    async def until(self, offset: float) -> None: ...

    def check(self) -> None:
        """Raises CancelledError if this worker may no longer send."""

    def latest(self, output: Output) -> Output: ...

    def report(self, **what: Any) -> None: ...


class Track(ABC):
    def __init__(self, performance: Playback, output: Output, slots: Sequence[Slot]) -> None:
        self.performance = performance
        self.output = output
        self.left = list(slots)  # Not yet over. The first may be sounding.
        self.began: float | None = None  # When the first of them began, if it has.

    @abstractmethod
    async def play(self) -> None:
        """It returns with something `left` only to lend its device to another incident."""

    async def halt(self, why: str) -> None:
        """Called once `play` has been cancelled, or if it never began."""
        self.close_the_rest(Step.Status.STOPPED, why)

    async def close(self) -> None:  # noqa: B027
        """Let go of the device, and send it nothing."""

    def close_the_rest(self, status: Step.Status, detail: str) -> None:
        if self.left:
            now = self.performance.now()
            began = now if self.began is None else self.began
            self.report(
                self.left[0], status, began, seconds=now - began, detail=detail, through=self.left[-1].index
            )
            self.left = []

    def interrupt(self, status: Step.Status, detail: str) -> None:
        """Record what became of the present step, which is not the last word on it."""
        if self.left:
            now = self.performance.now()
            began = now if self.began is None else self.began
            self.report(self.left[0], status, began, seconds=now - began, detail=detail, interrupted=True)

    def report(self, slot: Slot, status: Step.Status, offset: float, **fields: Any) -> None:
        at = timezone.now() - timedelta(seconds=self.performance.now() - offset)
        fields.setdefault("through", slot.index)
        step = Step(output=self.output, index=slot.index, status=status, at=at, offset=offset, **fields)
        self.performance.report(step=step)

    def put_back(self, by: float, why: str) -> None:
        self.left = scheduling.shifted(self.left, by)
        self.note_shift(by, why)

    def note_shift(self, by: float, why: str) -> None:
        output = self.output
        output.shift = (output.shift or 0) + by
        data: kinds.OutputShifted = {
            "order": output.order_id,
            "output": output.pk,
            "name": output.name,
            "shift": round(output.shift, 3),
        }
        entry = kinds.OUTPUT_SHIFTED.new(
            ENGINE, f"{output}: {why}, {by:.1f} s later than planned.", data, timezone.now()
        )
        self.performance.report(shifted=output, entry=entry)
