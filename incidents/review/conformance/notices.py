"""Levels of evacuation, hazard alerts, ceasing and resuming work, and the signals that fall due."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.accountability import notices
from incidents.accountability.assessment import Occasion
from incidents.review.conformance.rows import PROMPT_SECONDS, Judgement, Row, Verdict, met_if
from incidents.review.replay import episodes
from incidents.review.replay.episodes import rank_of
from incidents.review.replay.record import Record, duration
from sops.signals import describe
from sops.signals.spec import Follows, Purpose, Signal

SECTION = "Signals that fall due"


@dataclass(frozen=True)
class _Given:
    event: RecordedEvent[kinds.Placed]
    signal: str
    ordered_at: datetime
    details: dict[str, str]


def judge(record: Record) -> Iterator[Row]:
    orders = [
        _Given(one, one.data["signal"], one.at, one.data["facts"]) for one in record.of(kinds.ORDER_PLACED)
    ]
    yield from _levels(record)
    yield from _alerts(record)
    yield from _stoppages(record)
    yield from _held_back(record)
    yield from _occasions(record, orders)
    yield from _elapsed_time(record, orders)


def _levels(record: Record) -> Iterator[Row]:
    """One row for each change of level while an evacuation stands."""
    required = "A lesser level never follows a graver one."
    for evacuation in episodes.evacuations(record):
        gravest = evacuation.order
        for order in episodes.orders_of(record, evacuation):
            if rank_of(order) != rank_of(gravest):
                actual = f"{order.data['name']} was ordered while {gravest.data['name']} stood."
                verdict = met_if(rank_of(order) > rank_of(gravest))
                yield Row("level", evacuation.title, required, verdict, actual, [gravest, order])
                gravest = max(gravest, order, key=rank_of)


def _alerts(record: Record) -> Iterator[Row]:
    """One row for each unit that was on the incident while the alert stood."""
    for number, opened in enumerate(record.of(kinds.ALERT_OPENED), 1):
        order = opened.data["order"]
        limit = record.rules_at(opened.at).limit("receipt_seconds")
        required = "Every unit acknowledges it" + (f" within {describe.seconds(limit)}." if limit else ".")
        ends = record.of(kinds.ALERT_ENDED, order=order)
        receipts = {one.data["crew"]: one for one in record.of(kinds.ALERT_RECEIVED, order=order)}
        present = {crew.id for crew in record.assessment(through=opened).crews.values() if not crew.released}
        told_from = dict.fromkeys(present, opened.at)
        for arrival in record.of(kinds.CREW_JOINED, kinds.CREW_RETURNED):
            if arrival.seq > opened.seq and not (ends and arrival.seq > ends[0].seq):
                told_from.setdefault(arrival.data["crew"], arrival.at)
        crews = record.assessment().crews
        for crew in sorted(told_from):
            judgement = _receipt(opened, receipts.get(crew), told_from[crew], limit)
            if judgement[0] is Verdict.MET and not _had_gone_out(record, opened, receipts[crew].at):
                actual = "It was acknowledged before the alert is known to have gone out."
                judgement = (Verdict.NO_EVIDENCE, actual, judgement[2])
            yield Row("hazard_receipt", f"Hazard alert {number}", required, *judgement, crews[crew].name)


def _had_gone_out(record: Record, opened: RecordedEvent, at: datetime) -> bool:
    """By it or a repeat. One that only prompts, or that a person gave, has no time of its own."""
    for placed in record.of(kinds.ORDER_PLACED, name=opened.data["name"]):
        order = placed.data["order"]
        if order != opened.data["order"] and not (placed.seq > opened.seq and placed.data["repeats"]):
            continue
        sent = record.of(kinds.STEP_SENT, kinds.STEP_CONFIRMED, order=order)
        if not placed.data["outputs"] or record.of(kinds.STEP_MANUAL, order=order):
            return True
        if any(step.at <= at for step in sent):
            return True
    return False


def _receipt(
    opened: RecordedEvent, receipt: RecordedEvent | None, since: datetime, limit: int | None
) -> Judgement:
    if receipt is None or not receipt.data["received"]:
        return Verdict.NO_EVIDENCE, "No acknowledgement is recorded.", [opened]
    wait = (receipt.at - since).total_seconds()
    return met_if(limit is None or wait <= limit), f"Acknowledged after {duration(wait)}.", [opened, receipt]


def _stoppages(record: Record) -> Iterator[Row]:
    required = "Work resumes only on an order, with everyone accounted for."
    ceased = None
    for event in record.of(kinds.WORK_CEASED, kinds.WORK_RESUMED):
        if event.kind == kinds.WORK_CEASED:
            ceased = ceased or event
        elif ceased:
            doubts = record.assessment(through=event).objections_to(Purpose.RESUME)
            actual = f"Resumed after {duration(event.since(ceased))}"
            actual += f", though {'; '.join(doubts)}." if doubts else "."
            yield Row("resume", "Cease work", required, met_if(not doubts), actual, [ceased, event])
            ceased = None
    if ceased:
        yield Row(
            "resume", "Cease work", required, Verdict.NO_EVIDENCE, "No order to resume is recorded.", [ceased]
        )


def _held_back(record: Record) -> Iterator[Row]:
    """A signal that was ordered when the SOP holds it back. A broadcast all-clear has its own rule."""
    judged = {event.data["order"] for event in record.of(kinds.WORK_RESUMED)}
    for order in record.of(kinds.ORDER_PLACED):
        purpose = order.data["purpose"]
        follows = order.data.get("follows", "")
        by_voice = order.data.get("given", False)
        may_be_held = follows or purpose in (Purpose.RESUME, Purpose.ELAPSED_TIME)
        if order.data["order"] in judged or not (
            may_be_held or (by_voice and purpose == Purpose.MAYDAY_CLEARED)
        ):
            continue
        then = record.assessment(through=order)
        objections = then.objections_to(purpose, follows)
        if not (by_voice or order.data.get("override_reason")):
            # It passed the gate. A PAR that was voided since leaves its counts standing.
            objections = [reason for reason in objections if reason in then.unaccounted]
        if objections:
            actual = f"Ordered at {record.clock(order.at)}, though {'; '.join(objections)}."
            required = "It is given only when it is true."
            yield Row("held_back", SECTION, required, Verdict.DEVIATED, actual, [order], order.data["name"])


def _occasions(record: Record, orders: Sequence[_Given]) -> Iterator[Row]:
    found = [(event, notices.occasion_of(event)) for event in record.of(*notices.OCCASION_KINDS)]
    for event, occasion in found:
        if occasion is None:
            continue
        for signal in record.signals_at(occasion.at):
            if notices.cause_of(signal) != occasion.cause:
                continue
            if signal.purpose is Purpose.RESUME and not record.assessment(through=event).ceased:
                continue
            yield _answered(record, signal, occasion, event, orders)


def _answered(
    record: Record, signal: Signal, occasion: Occasion, cause: RecordedEvent, orders: Sequence[_Given]
) -> Row:
    limit = _limit(record, occasion.at)
    after = describe.PURPOSES[signal.purpose] if signal.follows is Follows.NOTHING else signal.name
    required = f"{describe.capital(after)} is given within {describe.seconds(limit)}."
    order = next((one for one in orders if notices.answers(one, signal, occasion)), None)
    if order is None:
        actual = f"{occasion.why}, at {record.clock(occasion.at)}. No order is recorded."
        return Row("due_signal", SECTION, required, Verdict.NO_EVIDENCE, actual, [cause], signal.name)
    wait = order.event.since(cause)
    actual = f"{occasion.why}, at {record.clock(occasion.at)}. It was ordered {duration(wait)} later."
    return Row(
        "due_signal", SECTION, required, met_if(wait <= limit), actual, [cause, order.event], signal.name
    )


def _elapsed_time(record: Record, orders: Sequence[_Given]) -> Iterator[Row]:
    """No notice is owed at a mark that fell in radio silence."""
    opened = record.events[0]
    limit = _limit(record, opened.at)
    for signal in record.signals_at(opened.at):
        if not signal.every_minutes:
            continue
        interval = timedelta(minutes=signal.every_minutes)
        count = (record.end - timedelta(seconds=limit) - opened.at) // interval
        marks = [opened.at + number * interval for number in range(1, count + 1)]
        marks = [mark for mark in marks if not _in_silence(record, mark)]
        own = [order for order in orders if order.signal == signal.key]
        given = [
            next((one for one in own if mark <= one.ordered_at < mark + interval), None) for mark in marks
        ]
        waits = [
            (one.ordered_at - mark).total_seconds() for mark, one in zip(marks, given, strict=True) if one
        ]
        late = sum(wait > limit for wait in waits)
        if marks:
            whole = Verdict.MET if len(waits) == len(marks) else Verdict.NO_EVIDENCE
            actual = f"Of {len(marks)} due, {len(waits) - late} were ordered in time and {late} late."
            required = f"Every {signal.every_minutes} min, within {describe.seconds(limit)}."
            cited = [opened, *(one.event for one in given if one)]
            yield Row(
                "elapsed_time",
                SECTION,
                required,
                Verdict.DEVIATED if late else whole,
                actual,
                cited,
                signal.name,
            )


def _in_silence(record: Record, at: datetime) -> bool:
    turns = [event for event in record.of(kinds.SILENCE_STARTED, kinds.SILENCE_ENDED) if event.at <= at]
    return bool(turns) and turns[-1].kind == kinds.SILENCE_STARTED


def _limit(record: Record, at: datetime) -> int:
    return record.rules_at(at).limit("announcement_seconds") or PROMPT_SECONDS
