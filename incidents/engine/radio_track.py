"""Tones and messages on one channel."""

from functools import cached_property

from hardware.drivers import channel_driver
from hardware.drivers.base import ChannelDriver, DeviceError
from incidents.engine.track import Track
from incidents.models import Step
from incidents.orders import scheduling, timing
from incidents.orders.scheduling import Slot
from sops.signals.audio import pcm_of

SAMPLES_PER_SECOND = 8000
SAMPLE_BYTES = 2
WORTH_RELEASING = 1.0  # The channel is unkeyed only for at least this long.


class _Lending(Exception):
    """Ends a transmission between two plays."""


class RadioTrack(Track):
    @cached_property
    def driver(self) -> ChannelDriver:
        return channel_driver(self.output.wiring or {})

    async def play(self) -> None:
        clock = self.performance
        may_replay = True
        spoken = False
        while self.left:
            cues = scheduling.transmissions(
                self.left, self.driver.lead_in + self.driver.tail + WORTH_RELEASING
            )[0]
            while spoken and not self._is_wanted() and clock.now() < cues[0].start:
                await clock.until(min(cues[0].start, clock.now() + timing.SWEEP))
            if spoken and self._is_wanted():
                return
            await clock.until(cues[0].start)
            try:
                await self._transmit(cues)
                spoken = True
            except _Lending:
                return
            except DeviceError as error:
                clock.check()
                if not self.left or self.left[0] not in cues:
                    continue  # Only the tail was lost.
                self._fail(str(error), replay=may_replay)
                may_replay = False

    def _is_wanted(self) -> bool:
        return self.performance.latest(self.output).contested

    async def _transmit(self, cues: list[Slot]) -> None:
        first = cues[0].start
        keyed = self.performance.now()
        on_air = keyed + self.driver.lead_in

        def progress(seconds: float) -> None:
            while self.left and (cue := self.left[0]).start - first < seconds:
                self.began = on_air + cue.start - first
                if seconds < cue.end - first - 0.001:
                    return
                self.report(cue, Step.Status.SENT, self.began, seconds=cue.seconds, late=keyed - first)
                self.left = self.left[1:]
                self.began = None
            if self._is_wanted() and self._is_between_plays(cues, first + seconds):
                raise _Lending

        await self.driver.transmit(self._audio(cues), progress)
        progress(cues[-1].end - first)

    def _is_between_plays(self, cues: list[Slot], offset: float) -> bool:
        """Halfway through the pause or later, so that its silence serves as the tail."""
        if not self.left or self.began is not None or self.left[0] not in cues[1:]:
            return False
        last = cues[cues.index(self.left[0]) - 1]
        following = self.left[0]
        script = self.performance.order.timeline.radio
        return (
            script[last.index].play != script[following.index].play
            and offset >= (last.end + following.start) / 2
        )

    def _audio(self, cues: list[Slot]) -> bytes:
        claim = self.performance.claim
        pcm = bytearray()
        for cue in cues:
            begins = round((cue.start - cues[0].start) * SAMPLES_PER_SECOND) * SAMPLE_BYTES
            pcm += bytes(max(begins - len(pcm), 0))
            pcm += pcm_of(claim.clips[claim.order.timeline.radio[cue.index].clip])
        return bytes(pcm)

    def _fail(self, detail: str, *, replay: bool) -> None:
        cue = self.left[0]
        now = self.performance.now()
        began = now if self.began is None else self.began
        self.began = None
        self.report(cue, Step.Status.FAILED, began, seconds=now - began, detail=detail, interrupted=replay)
        if replay:
            self.put_back(
                max(now + scheduling.RADIO_PAUSE - cue.start, 0), "trying again from the start of that cue"
            )
        else:
            self.left = self.left[1:]
