"""Which of two signals goes first on one device. docs/engine.md has the rules."""

from collections.abc import Sequence
from enum import Enum

from incidents.models import Order, Output, Step
from incidents.orders import scheduling
from sops.signals.spec import Purpose

# News that everyone must hear. One that is cut is given again, whole, if it is still true.
ANNOUNCEMENTS = (
    Purpose.MAYDAY,
    Purpose.URGENT,
    Purpose.MAYDAY_CLEARED,
    Purpose.MISSING_MEMBER,
    Purpose.CHANNEL_CHANGE,
    Purpose.HAZARD_ALERT,
)
# A horn this near to its first blast is taken to be sounding, as a cut could not reach it in time.
ALL_BUT_SOUNDING = 0.5


class Meeting(Enum):
    """What a newcomer does about the holder. Each value says what is ahead of it, for the trail."""

    FOLLOWS_STOP = "a signal that is being stopped"
    OUTRANKS = "a signal of lower priority, which is being cut"
    REPLACES = "an earlier signal of this incident, which is being cut"
    RECLAIMS = "a signal of the incident that its unit was on before, which is being cut"
    TAKES_TURNS = "a signal of another incident"
    WAITS = "an earlier signal"

    @property
    def cuts_in(self) -> bool:
        return self not in (Meeting.TAKES_TURNS, Meeting.WAITS)


def meeting(new: Output, holder: Output) -> Meeting:
    ours = new.order
    theirs = holder.order
    if holder.stop_reason or theirs.stop_offset is not None:
        return Meeting.FOLLOWS_STOP
    if ours.priority > theirs.priority:
        return Meeting.OUTRANKS
    if ours.incident_id != theirs.incident_id:
        if ours.priority < theirs.priority:
            return Meeting.WAITS
        return Meeting.TAKES_TURNS if new.kind == Output.Kind.CHANNEL else Meeting.RECLAIMS
    return Meeting.REPLACES if replaces(new, holder) else Meeting.WAITS


def replaces(new: Output, earlier: Output) -> bool:
    """Of two outputs of one incident. Command's latest evacuation order is the one that counts.

    It waits behind a graver level, and behind itself: starting the same words again would put off their end.
    """
    ours = new.order
    theirs = earlier.order
    if ours.purpose != Purpose.EVACUATION:
        return False
    if theirs.purpose != Purpose.EVACUATION:
        return True
    if ours.pk < theirs.pk:  # A latecomer that joins the older of two.
        return False
    if ours.rank != theirs.rank:
        return ours.rank > theirs.rank
    if new.kind == Output.Kind.CHANNEL:
        return not says_the_same(ours, theirs)
    if _blasts(ours) != _blasts(theirs) or _has_failed(earlier):
        return True
    return bool(ours.timeline.radio) and not says_the_same(ours, theirs)


def stands_for(holder: Output, order: Order) -> bool:
    """Whether a horn is already sounding what this new order would have it sound."""
    theirs = holder.order
    return (
        holder.kind == Output.Kind.HORN
        and holder.state == Output.State.HOLDING
        and not holder.stop_reason
        and bool(order.timeline.radio)  # The horns alone, ordered again, are meant to sound again.
        and (theirs.incident_id, theirs.purpose) == (order.incident_id, order.purpose)
        and _blasts(theirs) == _blasts(order)
        and has_begun(theirs, holder.shift)
        and not _has_failed(holder)
    )


def has_begun(order: Order, shift: float | None) -> bool:
    """Whether its horns have."""
    if order.state != Order.State.RUNNING or shift is None:
        return False
    return order.offset + ALL_BUT_SOUNDING >= order.timeline.horn[0].start + shift


def says_the_same(one: Order, other: Order) -> bool:
    return _words(one) == _words(other)


def first_in_line(waiting: Sequence[Output]) -> Output:
    """Incidents of equal priority take turns, and each puts its own evacuation first."""
    fronts: dict[int, Output] = {}
    for output in sorted(waiting, key=lambda one: (-one.order.priority, not _evacuates(one), one.pk)):
        fronts.setdefault(output.order.incident_id, output)
    return min(fronts.values(), key=lambda one: (-one.order.priority, one.turns, not _evacuates(one), one.pk))


def _evacuates(output: Output) -> bool:
    return output.order.purpose == Purpose.EVACUATION


def _words(order: Order) -> list[tuple[str, str, bool]]:
    """Words that could not be spoken are not the same as words that were."""
    return [(cue.tone, cue.text, bool(cue.clip)) for cue in order.timeline.radio]


def _blasts(order: Order) -> list[tuple[float, int]]:
    return [(slot.seconds, slot.group) for slot in scheduling.slots(order.timeline, Output.Kind.HORN, False)]


def _has_failed(output: Output) -> bool:
    latest = output.steps.exclude(status=Step.Status.MANUAL).last()
    return latest is not None and latest.status in Step.NEEDS_A_PERSON
