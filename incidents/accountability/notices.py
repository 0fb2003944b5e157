"""Hazard alerts, orders to cease work, and the occasions on which a signal falls due. Pure.

None of these puts anyone in doubt, so they are read apart from the rest of the assessment.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Protocol

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.accountability.assessment import Alert, Assessment, Occasion, Stoppage
from sops.signals.spec import Follows, Purpose, Signal

OCCASION_KINDS = (
    kinds.PAR_COMPLETED,
    kinds.SILENCE_ENDED,
    kinds.MEMBER_MISSING,
    kinds.CHANNEL_PROMOTED,
    kinds.MAYDAY_CHANNEL_CHANGED,
)
KINDS = (
    *OCCASION_KINDS,
    kinds.WORK_CEASED,
    kinds.WORK_RESUMED,
    kinds.ALERT_OPENED,
    kinds.ALERT_RECEIVED,
    kinds.ALERT_ENDED,
)


def read(now: Assessment, events: Iterable[RecordedEvent]) -> None:
    """Add to the assessment what these unvoided events say."""
    for event in events:
        data = event.data
        if event.kind == kinds.WORK_CEASED:
            now.ceased = Stoppage(data["name"], event.at)
        elif event.kind == kinds.WORK_RESUMED:
            # A late entry of an earlier resumption does not end a later stoppage.
            if now.ceased and now.ceased.at <= event.at:
                now.ended_by[data["order"] or 0] = now.ceased
                now.ceased = None
        elif event.kind == kinds.ALERT_OPENED:
            now.alerts[data["order"]] = Alert(data["order"], data["name"], data["hazard"], event.at)
        elif event.kind == kinds.ALERT_RECEIVED and data["order"] in now.alerts:
            received = now.alerts[data["order"]].received
            (received.add if data["received"] else received.discard)(data["crew"])
        elif event.kind == kinds.ALERT_ENDED:
            now.alerts.pop(data["order"], None)
        elif occasion := occasion_of(event):
            now.occasions[occasion.cause, occasion.crew] = occasion


def occasion_of(event: RecordedEvent) -> Occasion | None:
    data = event.data
    if event.kind == kinds.PAR_COMPLETED and not data.get("scope"):
        return Occasion(Follows.PAR_COMPLETE, event.at, "The PAR is complete")
    if event.kind == kinds.SILENCE_ENDED and not data["closing"]:
        return Occasion(Follows.SILENCE_LIFTED, event.at, "Radio silence is lifted")
    if event.kind == kinds.MEMBER_MISSING:
        why = f"Someone is missing from {data['name']}"
        return Occasion(Purpose.MISSING_MEMBER, event.at, why, data["crew"], {"unit": data["name"]})
    if event.kind == kinds.CHANNEL_PROMOTED:
        why = f"{data['name']} is now the primary channel"
        return Occasion(Purpose.CHANNEL_CHANGE, event.at, why, details={"channel": data["name"]})
    if event.kind == kinds.MAYDAY_CHANNEL_CHANGED:
        return Occasion(Purpose.CHANNEL_CHANGE, event.at, f"Channels were changed: {data['note']}")
    return None


def cause_of(signal: Signal) -> str:
    """What makes it fall due, as in `Occasion.cause`."""
    return signal.purpose if signal.follows is Follows.NOTHING else signal.follows


class Given(Protocol):
    """An order that was not a mistake."""

    @property
    def signal(self) -> str: ...

    @property
    def ordered_at(self) -> datetime: ...

    @property
    def details(self) -> dict[str, str]: ...


def answers(order: Given, signal: Signal, occasion: Occasion) -> bool:
    """An announcement that names another unit does not answer for this one."""
    unit = occasion.details.get("unit", "").casefold()
    named = order.details.get("unit", "").casefold()
    return (
        order.signal == signal.key
        and order.ordered_at >= occasion.at
        and not (unit and named and unit != named)
    )


@dataclass(frozen=True)
class Due:
    """A signal that the SOP calls for. `at` lies ahead for the next notice of elapsed time."""

    signal: str
    at: datetime
    why: str
    details: dict[str, str] = field(default_factory=dict)
    crew: int | None = None


def due(
    signals: Iterable[Signal], now: Assessment, orders: Sequence[Given], opened_at: datetime
) -> Iterator[Due]:
    for signal in signals:
        if now.closed or now.objections_to(signal.purpose, signal.follows):
            continue
        if signal.purpose is Purpose.RESUME and not now.ceased:
            continue
        if signal.every_minutes:
            notice = _next_notice(signal, timedelta(minutes=signal.every_minutes), orders, opened_at)
            lifted = now.occasions.get((Follows.SILENCE_LIFTED, None))  # None was owed during the silence.
            yield replace(notice, at=max(notice.at, lifted.at)) if lifted else notice
        for occasion in now.occasions.values():
            if occasion.cause != cause_of(signal) or any(answers(one, signal, occasion) for one in orders):
                continue
            crew = now.crews.get(occasion.crew or 0)
            if occasion.crew is None:
                yield Due(signal.key, occasion.at, occasion.why, occasion.details)
            elif crew and crew.missing:
                details = {**occasion.details, "who": crew.missing_names}
                yield Due(signal.key, occasion.at, occasion.why, details, crew.id)


def _next_notice(signal: Signal, interval: timedelta, orders: Sequence[Given], opened_at: datetime) -> Due:
    """Marks count from the opening, so a late notice does not put the next one back."""
    last = max((order.ordered_at for order in orders if order.signal == signal.key), default=opened_at)
    marks = max((last - opened_at) // interval, 0) + 1
    return Due(signal.key, opened_at + marks * interval, f"Every {signal.every_minutes} min")
