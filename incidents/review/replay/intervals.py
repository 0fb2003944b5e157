"""The key intervals of an incident. Pure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.review.replay import episodes
from incidents.review.replay.performances import DELIVERED, OrderRecord
from incidents.review.replay.record import Record, duration


@dataclass(frozen=True)
class Interval:
    """`seconds` is None when the trail has its start and not its end."""

    key: str
    label: str
    seconds: float | None
    events: tuple[int, ...]
    note: str = ""

    @property
    def text(self) -> str:
        return "not recorded" if self.seconds is None else duration(self.seconds)


def intervals(record: Record, orders: Sequence[OrderRecord]) -> list[Interval]:
    found = list(_of_evacuations(record, orders))
    for par in episodes.roll_calls(record):
        if not (par.end and par.end.kind == kinds.PAR_SUPERSEDED):
            end = par.end if par.seconds is not None else None
            found.append(_between("par", "PAR, start to complete", par.opened, end, par.title))
    for call in episodes.calls(record):
        found += [
            _between(
                "mayday_acknowledged", "MAYDAY to acknowledged", call.raised, call.acknowledged, call.title
            ),
            _between("mayday_cleared", "MAYDAY to cleared", call.raised, call.cleared, call.title),
        ]
    found.sort(key=lambda interval: interval.events[0])
    if record.closing:
        found.append(_between("incident", "Opened to closed", record.events[0], record.closing))
    return found


def _of_evacuations(record: Record, orders: Sequence[OrderRecord]) -> Iterator[Interval]:
    by_seq = {order.placed.seq: order for order in orders}
    for evacuation in episodes.evacuations(record):
        order = by_seq[evacuation.order.seq]
        label = "Order to first signal"
        first = order.first_sound(*DELIVERED)
        if first:
            how = (
                "confirmed by the device"
                if first[1].kind == kinds.STEP_CONFIRMED
                else "sent, with no receipt"
            )
            how += " (simulated)" if order.lanes[first[1].data["output"]].is_simulated else ""
            yield Interval("first_signal", label, first[0], (order.placed.seq, first[1].seq), how)
        elif first := order.first_sound("manual"):
            # The tap comes after the sound, so this is only a bound, and stays out of the statistics.
            seqs = (order.placed.seq, first[1].seq)
            yield Interval("first_by_hand", label, first[0], seqs, "at most: confirmed by hand")
        else:
            yield Interval("first_signal", label, None, (order.placed.seq,))
        if evacuation.end and evacuation.end.kind == kinds.REENTRY_AUTHORISED:
            yield _between("reentry", "Order to re-entry", order.placed, evacuation.end)


def _between(
    key: str, label: str, start: RecordedEvent, end: RecordedEvent | None, note: str = ""
) -> Interval:
    if end is None:
        return Interval(key, label, None, (start.seq,), note)
    late = "entered late" if start.is_late or end.is_late else ""
    return Interval(
        key, label, max(end.since(start), 0), (start.seq, end.seq), ", ".join(filter(None, [note, late]))
    )
