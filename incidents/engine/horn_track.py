"""Blasts on one horn. Each is one pulse that the device times itself."""

from contextlib import suppress
from functools import cached_property
from itertools import count

from hardware.drivers import horn_driver
from hardware.drivers.base import DeviceError, HornDriver, NoAnswer
from incidents.clock import Stamp
from incidents.engine.track import Track
from incidents.models import Output, Step
from incidents.orders.scheduling import SHORTEST_PULSE, Slot

ON_TIME = 0.25  # A blast this nearly on time is sounded whole. A later one is sounded for what remains.
LONGEST_RETRY = 10.0  # A blast is retried through its first half, and never for longer than this.
RETRY_PAUSE = 0.25
CONNECT_AHEAD = 2.0
OFF_ATTEMPTS = 3  # Before a horn that has not confirmed "off" is passed to a signal that wants it.

# A later attempt is recorded only if it knows better than the earlier ones.
_KNOWS = [None, Step.Status.FAILED, Step.Status.UNKNOWN, Step.Status.CONFIRMED]


class HornTrack(Track):
    @cached_property
    def driver(self) -> HornDriver:
        return horn_driver(self.output.wiring or {})

    async def play(self) -> None:
        clock = self.performance
        while self.left:
            slot = self.left[0]
            if slot.start - clock.now() > CONNECT_AHEAD:
                await clock.until(slot.start - CONNECT_AHEAD)
                await self.driver.prepare()
            await clock.until(slot.start)
            # The horn is held until its blast has ended, so that nothing else cuts it short.
            await clock.until(await self._blast(slot))
            self.left = self.left[1:]
            self.began = None

    async def _blast(self, slot: Slot) -> float:
        """Returns when the sound ends."""
        clock = self.performance
        best = None
        pause = RETRY_PAUSE
        deadline = slot.start + min(slot.seconds / 2, LONGEST_RETRY)
        while True:
            began = clock.now()
            late = began - slot.start
            seconds = slot.seconds if late <= ON_TIME else slot.end - began
            if seconds < min(SHORTEST_PULSE, slot.seconds):
                if best is None:
                    self.report(
                        slot, Step.Status.MISSED, began, late=late, detail="Its time had already passed."
                    )
                return began
            status, detail = await self._pulse(began, seconds)
            if _KNOWS.index(status) > _KNOWS.index(best):
                best = status
                asked = 0 if status == Step.Status.FAILED else seconds
                self.report(slot, status, began, seconds=asked, late=late, detail=detail)
            if status == Step.Status.CONFIRMED:
                return began + seconds
            if clock.now() + pause > deadline:
                break
            await clock.until(clock.now() + pause)
            pause *= 2
        if best == Step.Status.UNKNOWN and self.driver.may_deliver_late:
            await clock.until(slot.end)  # Any sooner would cut a blast that did arrive.
            with suppress(DeviceError):  # It queues behind the pulse, and so ends it if it ever arrives.
                await self.driver.off()
        return slot.end

    async def _pulse(self, now: float, seconds: float) -> tuple[Step.Status, str]:
        sounding_since = self.began
        self.began = now if sounding_since is None else sounding_since
        try:
            await self.driver.pulse(seconds)
        except DeviceError as error:
            self.performance.check()
            if isinstance(error, NoAnswer):
                return Step.Status.UNKNOWN, str(error)
            self.began = sounding_since
            return Step.Status.FAILED, str(error)
        return Step.Status.CONFIRMED, ""

    async def halt(self, why: str) -> None:
        """An "off" is owed until the device confirms it, or the blast has run out."""
        clock = self.performance
        ends = clock.now() + clock.latest(self.output).off_owed_for
        if self.began is not None and self.left:
            ends = max(ends, self.left[0].end)
        for attempt in count(1):
            try:
                clock.check()
                await self.driver.off()
            except DeviceError as error:
                fault = f"{why} The horn did not confirm “off”. {error}"
            else:
                self._owe(0)
                return self.close_the_rest(Step.Status.STOPPED, f"{why} The horn confirmed that it is off.")
            remains = ends - clock.now()
            if remains <= 0 and attempt == 1 and self.began is None:
                return self.close_the_rest(Step.Status.STOPPED, why)
            if remains <= 0:
                return self.close_the_rest(Step.Status.UNKNOWN, f"{fault} Its blast has run out.")
            told = f"{fault} It ends by itself within {remains:.0f} s."
            if attempt == 1:
                self._owe(remains)
                self.interrupt(Step.Status.UNKNOWN, told)
            if attempt >= OFF_ATTEMPTS and clock.latest(self.output).state == Output.State.YIELDING:
                return self.close_the_rest(Step.Status.UNKNOWN, told)
            await clock.until(clock.now() + RETRY_PAUSE)
        return None

    def _owe(self, seconds: float) -> None:
        self.output.off_owed = Stamp.now(ago=-seconds).as_json() if seconds else None
        self.performance.report(off=self.output)

    async def close(self) -> None:
        if "driver" in vars(self):
            await self.driver.close()
