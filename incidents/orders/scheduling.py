"""What one output has to play, and when: from the start, after a wait, on joining, or on takeover. Pure."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from sops.signals.timeline import Timeline

SHORTEST_PULSE = 0.2
STOP_SECONDS = 0.25  # Allowed for Stop to reach a device.
RADIO_PAUSE = 1.0  # Before a message is played again, or follows another signal.
HORN_PAUSE = 2.0  # At least this before a counted group is played again, so that nobody miscounts.
CUT_IN_PAUSE = 0.2


@dataclass(frozen=True)
class Slot:
    """One cue or blast on one output. The slots of a group are replayed together or not at all."""

    index: int
    start: float
    seconds: float
    group: int
    continuous: bool = False

    @property
    def end(self) -> float:
        return self.start + self.seconds

    def from_(self, offset: float) -> "Slot":
        return replace(self, start=offset, seconds=self.end - offset)


def slots(timeline: Timeline, kind: str, primary: bool) -> list[Slot]:
    if kind == "channel":
        cues = enumerate(timeline.radio)
        return [
            Slot(index, cue.start, cue.seconds, index)
            for index, cue in cues
            if primary or not cue.primary_only
        ]
    cycles = Counter(blast.cycle for blast in timeline.horn)
    return [
        Slot(index, blast.start, blast.seconds, blast.cycle, continuous=cycles[blast.cycle] == 1)
        for index, blast in enumerate(timeline.horn)
    ]


def groups(planned: Sequence[Slot]) -> list[list[Slot]]:
    return [list(group) for _, group in groupby(planned, lambda slot: slot.group)]


def shifted(planned: Sequence[Slot], by: float) -> list[Slot]:
    return [replace(slot, start=slot.start + by) for slot in planned] if by else list(planned)


def joined(planned: Sequence[Slot], offset: float) -> list[Slot]:
    """A latecomer takes the rest of a continuous blast, and never part of a message or a counted group."""
    kept = []
    for group in groups(planned):
        if group[0].start >= offset:
            kept += group
        elif group[0].continuous and group[0].end - offset >= SHORTEST_PULSE:
            kept.append(group[0].from_(offset))
    return kept


def horn_pause(planned: Sequence[Slot], silence: float) -> float:
    """A pause that cannot be mistaken for a gap in the pattern, and that keeps the SOP's silence."""
    gaps = [b.start - a.end for group in groups(planned) for a, b in pairwise(group)]
    return max(HORN_PAUSE, silence, *(2 * gap for gap in gaps))


@dataclass(frozen=True)
class Resumption:
    slots: list[Slot]
    shift: float = 0  # How much further the slots were put back.
    unknown: tuple[Slot, ...] = ()  # The last conductor may have sent these, and left no record.


def resumed(
    planned: Sequence[Slot], recorded: Collection[int], alive: float, now: float, pause: float
) -> Resumption:
    """What remains after a takeover at `now`. The last conductor can have begun nothing after `alive`."""
    rest = groups(planned)
    finished = [number for number, group in enumerate(rest) if group[-1].index in recorded]
    kept: list[Slot] = []
    if finished:
        last = rest[finished[-1]][-1]
        rest = rest[finished[-1] + 1 :]
        if last.continuous and last.end - now >= SHORTEST_PULSE:
            kept = [last.from_(max(now, last.start))]
    unknown: list[Slot] = []
    while rest and rest[0][0].continuous and rest[0][0].start <= alive:
        unknown.append(blast := rest.pop(0)[0])
        kept = [blast.from_(now)] if blast.end - now >= SHORTEST_PULSE else []
    remaining = [slot for group in rest for slot in group]
    if not remaining:
        return Resumption(kept, 0, tuple(unknown))
    begun = [slot for slot in remaining if slot.start <= alive or slot.index in recorded]
    unknown += [slot for slot in begun if slot.index not in recorded]
    # A blast that was begun runs to its end on the device's own timer; a message ended with its sender.
    quiet = max([now, *(slot.end for slot in begun if len(rest[0]) > 1 and slot.start <= alive)])
    shift = max(0.0, (quiet + pause if begun else now) - remaining[0].start)
    return Resumption(kept + shifted(remaining, shift), shift, tuple(unknown))


def transmissions(planned: Sequence[Slot], longest_gap: float) -> list[list[Slot]]:
    """Cues that follow closely go out as one transmission; a longer pause releases the channel."""
    found: list[list[Slot]] = []
    for slot in planned:
        if found and slot.start - found[-1][-1].end <= longest_gap:
            found[-1].append(slot)
        else:
            found.append([slot])
    return found
