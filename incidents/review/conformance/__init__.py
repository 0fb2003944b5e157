"""Required against actual: pinned versions and events in, one row per requirement out. No database.

A row is "deviated" when the trail shows something other than the SOP asks, and "no evidence" when the
trail is silent or says "unknown". docs/safety-officer.md lists the rules and the tolerances.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from incidents import kinds
from incidents.review.conformance import evacuations, horns, maydays, notices, orders, pars, radio
from incidents.review.conformance.rows import RULES, Row, Verdict
from incidents.review.replay.performances import OrderRecord, performances
from incidents.review.replay.record import Record

__all__ = ["RULES", "Row", "Verdict", "judge", "rows_of"]


def judge(record: Record) -> list[Row]:
    return list(rows_of(record, performances(record)))


def rows_of(record: Record, performed: Sequence[OrderRecord]) -> Iterator[Row]:
    return (_as_corrected(row, record) for row in _rows(record, performed))


def _rows(record: Record, performed: Sequence[OrderRecord]) -> Iterator[Row]:
    last_blast = None
    sounded = dict[int, list[Row]]()
    for order in performed:
        yield from orders.judge(order)
        if order.signal and order.version and not (order.placed.data.get("given") or order.voided):
            sounded[order.placed.seq] = [
                *_marked(order, radio.judge(order, order.version.spec, order.signal)),
                *_marked(order, horns.judge(order, order.signal, last_blast)),
            ]
            yield from sounded[order.placed.seq]
        last_blast = horns.last_blast(order) or last_blast
    yield from evacuations.judge(record)
    yield from pars.judge(record)
    yield from maydays.judge(record, sounded)
    yield from notices.judge(record)


def _marked(order: OrderRecord, rows: Iterator[Row]) -> Iterator[Row]:
    """A simulator's answer must never pass for a real device's."""
    simulated = {output for output, lane in order.lanes.items() if lane.is_simulated}
    for row in rows:
        outputs = {event.data.get("output") for event in row.cited if event.kind != kinds.STEP_MANUAL}
        yield replace(row, simulated=True) if outputs & simulated else row


def _as_corrected(row: Row, record: Record) -> Row:
    """A correction is free text and cannot be judged, but a person's entry that it doubts proves nothing."""
    corrections = [
        (cited, one) for cited in row.cited for one in record.of(kinds.ENTRY_CORRECTED, corrects=cited.seq)
    ]
    if not corrections:
        return row
    doubted = row.verdict == Verdict.MET and any(cited.actor_kind == "person" for cited, _ in corrections)
    return replace(
        row,
        verdict=Verdict.NO_EVIDENCE if doubted else row.verdict,
        actual=" ".join([row.actual, *(correction.summary for _, correction in corrections)]),
        cited=(*row.cited, *(correction for _, correction in corrections)),
    )
