"""One claimed order, played on the worker's event loop. Nothing here touches the database."""

import asyncio
import logging
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import Any

from evacportal.agencies.access import ENGINE
from hardware.drivers.base import DeviceError
from incidents import kinds
from incidents.clock import ticks
from incidents.engine.claims import Claim
from incidents.engine.horn_track import HornTrack
from incidents.engine.radio_track import RadioTrack
from incidents.engine.recorder import Recorder, Report
from incidents.engine.track import Track
from incidents.models import Order, Output, Step
from incidents.orders import ending, precedence, scheduling, timing
from incidents.orders.stopping import PRESSED

logger = logging.getLogger(__name__)

CUT = "A later signal, or one of higher priority, cut in."


class Performance:
    def __init__(self, claim: Claim, recorder: Recorder, look_for_freeze: Callable[[], None]) -> None:
        self.claim = claim
        self.order = claim.order
        self.abandoned = False
        # A new signal counts from here, so that a slow commit of its claim cannot shorten its first blast.
        self._zero = claim.made - claim.offset if claim.offset else ticks()
        self._recorder = recorder
        self._look_for_freeze = look_for_freeze
        self._stopping = claim.order.stop_offset is not None
        self._outputs = {output.pk: output for output in claim.outputs}  # As the sweep last read them.
        self._turns: dict[int, int] = {}  # How often each has been put back in its queue from here.
        # What an output need not play when its turn comes again. An announcement is given whole.
        self._played = {} if self._is_announcement else dict(claim.recorded)
        self._tracks: dict[int, Track] = {}
        self._playing: dict[int, asyncio.Task[None]] = {}
        self._parts: set[asyncio.Task[None]] = set()
        self._halts: dict[int, str] = {}
        self._changed = asyncio.Event()

    def now(self) -> float:
        return ticks() - self._zero

    async def until(self, offset: float) -> None:
        """Every send follows this, so a worker that was frozen finds out before it sends."""
        wait = offset - self.now()
        if wait > 0:
            await asyncio.sleep(wait)
        self.check()

    def check(self) -> None:
        self._look_for_freeze()
        if self.abandoned:
            raise asyncio.CancelledError

    def report(self, **what: Any) -> None:
        self._recorder.add(Report(self.order, **what))

    def update(self, *, stop: bool, outputs: list[Output] | None) -> None:
        self._stopping |= stop
        self._outputs |= {output.pk: output for output in outputs or ()}
        self._changed.set()

    def latest(self, output: Output) -> Output:
        return self._outputs[output.pk]

    @property
    def _is_announcement(self) -> bool:
        return self.order.purpose in precedence.ANNOUNCEMENTS

    def _why_stopped(self, output: Output) -> str:
        return self.latest(output).stop_reason or (PRESSED if self._stopping else "")

    def _length(self) -> float:
        """Of the parts that have not been stopped. A person may be following their prompts."""
        going = {output.kind for output in self._outputs.values() if not self._why_stopped(output)}
        return max(
            (slot.end for kind in going for slot in scheduling.slots(self.order.timeline, kind, True)),
            default=0,
        )

    def abandon(self) -> None:
        """Send nothing more, not even an "off": the horns may be another worker's by now."""
        self.abandoned = True
        for task in [*self._playing.values(), *self._parts]:
            task.cancel()
        self._changed.set()

    async def run(self) -> None:
        try:
            await self._run()
        finally:
            self._tracks.clear()  # Break the reference cycle, so the clips are freed now.

    async def _run(self) -> None:
        self._resume()
        while not self.abandoned:
            self._changed.clear()
            waiting = self._follow_outputs()
            remains = self._length() - self.now()
            if not (self._parts or waiting or remains > 0):
                self.report(finished=Order.State.STOPPED if self._stopping else Order.State.DONE)
                return
            with suppress(TimeoutError):
                async with asyncio.timeout(min(remains, 1) if remains > 0 else 1):
                    await self._changed.wait()

    def _resume(self) -> None:
        """Begin with the outputs that already had their turn. A first claim resumes from nothing."""
        if self.order.epoch == 1 and (started := self.order.started_at):
            data: kinds.Started = {
                "order": self.order.pk,
                "latency": round((started - self.order.ordered_at).total_seconds(), 4),
                "worker": self.order.conductor_id,
            }
            self.report(entry=kinds.ORDER_STARTED.new(ENGINE, f"A worker began {self.order}.", data, started))
        held = [
            output
            for output in self._outputs.values()
            if output.state in Output.HELD and output.shift is not None
        ]
        tracks = [self._track(output) for output in held]
        if self.order.epoch > 1:
            self._after_takeover(tracks)
        for track in tracks:
            self._begin(track)

    def _after_takeover(self, tracks: Sequence[Track]) -> None:
        alive = self.claim.alive
        now = self.claim.offset
        radio_cut_at = float("inf")
        radio_shift = 0.0
        for track in sorted(tracks, key=lambda track: isinstance(track, HornTrack)):
            horn = isinstance(track, HornTrack)
            # A horn that waits for the message still waits for it, so that it cannot mask the replay.
            due = track.left[0].start if track.left else 0
            if (
                horn
                and self.order.horn_follows_radio
                and due > alive
                and due >= radio_cut_at
                and not self._stopping
            ):
                track.put_back(radio_shift, "keeping its place after the radio")
            recorded = self.claim.recorded.get(track.output.pk, set())
            plan = scheduling.resumed(track.left, recorded, alive, now, self._pause(track))
            for slot in plan.unknown:
                detail = "Its worker stopped before recording it."
                track.report(
                    slot, Step.Status.UNKNOWN, slot.start, detail=detail, interrupted=not slot.continuous
                )
            track.left = plan.slots
            if horn and plan.slots and plan.slots[0].start <= now and not plan.shift:
                track.began = now  # The device may be sounding it still.
            if plan.shift and not self._stopping:
                track.note_shift(plan.shift, "playing what was cut or overdue from its start")
                if not horn and plan.shift > radio_shift:
                    radio_cut_at = plan.slots[0].start - plan.shift
                    radio_shift = plan.shift

    def _follow_outputs(self) -> bool:
        """Act on what the sweep last read. Returns whether any output is still waiting for its device."""
        waiting = False
        for output in self._outputs.values():
            track = self._tracks.get(output.pk)
            if output.turns < self._turns.get(output.pk, 0):
                waiting = True  # This reading is from before it gave up its device.
            elif track is None and output.state in Output.HELD:
                self._take_turn(self._track(output, self._played.get(output.pk, ())))
            elif track is None and output.state == Output.State.WAITING:
                waiting |= self._keep_waiting(output)
            why = self._why_stopped(output) or (CUT if output.state == Output.State.YIELDING else "")
            if why and output.pk in self._playing:
                self._halts[output.pk] = why
                self._playing.pop(output.pk).cancel()
        return waiting

    def _take_turn(self, track: Track) -> None:
        if (track.output.shift is None or track.output.turns) and track.left:
            pause = scheduling.CUT_IN_PAUSE if track.output.cuts_in else self._pause(track)
            track.put_back(max(self.now() + pause - track.left[0].start, 0), "its turn has come")
        self._begin(track)

    def _keep_waiting(self, output: Output) -> bool:
        played = self._played.get(output.pk, ())
        why = self._why_stopped(output)
        planned = [slot for slot in ending.planned_for(self.order, output) if slot.index not in played]
        if planned and not why and self.now() - planned[0].start < timing.LONGEST_WAIT:
            return True
        track = self._track(output, played)
        if why:
            track.close_the_rest(Step.Status.STOPPED, why)
        else:
            track.close_the_rest(
                Step.Status.MISSED, f"Other signals held it for {timing.LONGEST_WAIT:.0f} s."
            )
        self.report(released=output)
        return False

    def _pause(self, track: Track) -> float:
        horn = isinstance(track, HornTrack)
        return scheduling.horn_pause(track.left, self.order.horn_silence) if horn else scheduling.RADIO_PAUSE

    def _track(self, output: Output, played: Collection[int] = ()) -> Track:
        over = {*played, *self.claim.by_hand.get(output.pk, ())}
        planned = [slot for slot in ending.planned_for(self.order, output) if slot.index not in over]
        if output.kind == Output.Kind.HORN:
            track: Track = HornTrack(self, output, planned)
        else:
            cues = self.order.timeline.radio
            track = RadioTrack(
                self, output, [slot for slot in planned if cues[slot.index].clip in self.claim.clips]
            )
            for slot in planned:
                if slot not in track.left and slot.index not in self.claim.recorded.get(output.pk, ()):
                    track.report(
                        slot, Step.Status.FAILED, self.now(), detail="It could not be spoken. Read it out."
                    )
        self._tracks[output.pk] = track
        return track

    def _begin(self, track: Track) -> None:
        self._playing[track.output.pk] = playing = asyncio.create_task(track.play())
        self._parts.add(part := asyncio.create_task(self._finish_track(track, playing)))
        part.add_done_callback(self._part_ended)

    async def _finish_track(self, track: Track, playing: "asyncio.Task[None]") -> None:
        """However a track ends, its record is closed and its device is passed on."""
        output = track.output
        more_to_say = False
        try:
            await asyncio.wait([playing])
            self._playing.pop(output.pk, None)
            why = self._halts.pop(output.pk, "")
            if why == CUT and self._is_announcement and isinstance(track, RadioTrack) and track.left:
                track.interrupt(Step.Status.STOPPED, f"{CUT} This follows it, if it is still true.")
                self._played[output.pk] = set()
                more_to_say = True
            elif why:
                await track.halt(why)
            else:
                playing.result()
                more_to_say = bool(track.left)
                if more_to_say:
                    self._played[output.pk] = set(range(track.left[0].index))
        except Exception as error:
            if not isinstance(error, DeviceError):
                logger.exception("Output %s of order %s broke.", output.pk, self.order.pk)
            known = isinstance(error, DeviceError)
            status = Step.Status.FAILED if track.began is None else Step.Status.UNKNOWN
            track.close_the_rest(status, str(error) if known else "Its driver broke; see the worker's log.")
        finally:
            await track.close()
        if more_to_say:
            self._turns[output.pk] = output.turns + 1
            del self._tracks[output.pk]
            self.report(requeued=output)
        else:
            self.report(released=output)

    def _part_ended(self, part: "asyncio.Task[None]") -> None:
        self._parts.discard(part)
        self._changed.set()
