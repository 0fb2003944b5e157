"""What a MAYDAY calls for, from its acknowledgement to its clearing; and PASS alarms."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.review.conformance.rows import Judgement, Row, Verdict, checklist, met_if, worst
from incidents.review.replay import episodes
from incidents.review.replay.episodes import CallEpisode
from incidents.review.replay.record import Record, duration
from sops.signals import describe
from sops.signals.spec import MaydayRule

_BEST_FIRST = (Verdict.MET, Verdict.NO_EVIDENCE, Verdict.DEVIATED)


def judge(record: Record, sounded: Mapping[int, Sequence[Row]] | None = None) -> Iterator[Row]:
    """`sounded` has the rows of each order's radio and horns, by the seq of the event that placed it."""
    calls = episodes.calls(record)
    for call in sorted(calls, key=lambda call: call.raised.data["number"]):
        rule = record.rules_at(call.raised.at).mayday or MaydayRule()
        key = call.raised.data["emergency"]
        yield _acknowledged(record, call, "mayday")
        if call.raised.kind == kinds.MAYDAY.declared:
            yield from _report(record, call, rule)
            yield from _rescue(record, call, rule)
            yield from checklist(
                record, "mayday_checklist", call.title, rule.checklist, call.raised, emergency=key
            )
        yield _cleared(record, call)
        yield from _broadcast(record, call, calls, rule, sounded or {})
    for call in episodes.calls(record, "urgent"):
        rules = record.rules_at(call.raised.at)
        if rules.priority_words or rules.limit("call_seconds"):  # Otherwise the SOP asks nothing of it.
            yield _acknowledged(record, call, "urgent")
    yield from _pass_alarms(record)


def _acknowledged(record: Record, call: CallEpisode, kind: str) -> Row:
    rules = record.rules_at(call.raised.at)
    limit = rules.limit("call_seconds")
    word = rules.word_for(kind)
    required = f"The call “{word}” is answered" if word else "The call is answered"
    required += f" within {describe.seconds(limit)}." if limit else "."
    answer = call.acknowledged
    if answer:
        by = f"By {answer.data['by']}" if answer.data["by"] else f"Entered by {answer.actor}"
        verdict = met_if(limit is None or answer.since(call.raised) <= limit)
        actual = f"{by}, after {duration(answer.since(call.raised))}."
    else:
        verdict = Verdict.NO_EVIDENCE
        actual = "No acknowledgement is recorded."
    subject = "reopened" if call.raised.kind == kinds.MAYDAY.reopened else ""
    cited = [call.raised, answer or call.raised]
    return Row(f"{kind}_acknowledged", call.title, required, verdict, actual, cited, subject)


def _report(record: Record, call: CallEpisode, rule: MaydayRule) -> Iterator[Row]:
    if not rule.report_fields:
        return
    last = record.of(kinds.MAYDAY.declared, kinds.MAYDAY.updated, emergency=call.raised.data["emergency"])[-1]
    values = {field["key"]: field["value"] for field in last.data["report"]}
    actual = "; ".join(
        f"{item.label}: {values.get(item.key) or 'not recorded'}" for item in rule.report_fields
    )
    whole = all(values.get(item.key) for item in rule.report_fields)
    required = f"{', '.join(item.label for item in rule.report_fields)}."
    yield Row(
        "mayday_report",
        call.title,
        required,
        Verdict.MET if whole else Verdict.NO_EVIDENCE,
        f"{actual}.",
        [last],
    )


def _rescue(record: Record, call: CallEpisode, rule: MaydayRule) -> Iterator[Row]:
    """Neither duty arises unless a team goes in."""
    entry, assessed, backup = (
        min(
            record.of(kind, emergency=call.raised.data["emergency"]), key=lambda event: event.at, default=None
        )
        for kind in (kinds.RESCUE_ENTERED, kinds.MAYDAY_RISK_ASSESSED, kinds.MAYDAY_BACKUP_ASSIGNED)
    )
    if entry and rule.risk_assessment:
        required = f"The risk is assessed before the {rule.team_name} goes in."
        yield Row("risk_assessment", call.title, required, *_assessment(entry, assessed))
    if entry and rule.backup_team:
        required = f"A backup {rule.team_name} is named once the first goes in."
        yield Row("backup_team", call.title, required, *_backup(record, entry, backup))


def _assessment(entry: RecordedEvent, assessed: RecordedEvent | None) -> Judgement:
    if assessed is None:
        return Verdict.NO_EVIDENCE, "The team went in, and no assessment is recorded.", [entry]
    lead = entry.since(assessed)
    actual = f"Assessed {duration(abs(lead))} {'before' if lead >= 0 else 'after'} the team went in."
    return met_if(lead >= 0), actual, [entry, assessed]


def _backup(record: Record, entry: RecordedEvent, backup: RecordedEvent | None) -> Judgement:
    if backup is None:
        return Verdict.NO_EVIDENCE, "None is recorded.", [entry]
    wait = backup.since(entry)
    actual = f"{backup.data['name'] or backup.data['note']} was named {duration(abs(wait))} "
    actual += f"{'after' if wait >= 0 else 'before'} the first team went in"
    for out in record.of(kinds.RESCUE_EXITED, measure=entry.data["measure"]):
        if backup.at > out.at:
            return Verdict.DEVIATED, f"{actual}, when it was already out.", [entry, out, backup]
    return Verdict.MET, f"{actual}.", [entry, backup]


def _cleared(record: Record, call: CallEpisode) -> Row:
    cleared = call.cleared
    if cleared:
        data = cleared.data
        after = duration(cleared.since(call.raised))
        verdict = Verdict.MET
        actual = f"After {after}: {data['found']} found, confirmed by {data['confirmed_by']}."
        again = [
            one
            for one in record.of(kinds.MAYDAY.reopened, emergency=data["emergency"])
            if one.seq > cleared.seq
        ]
        if again:
            verdict = Verdict.DEVIATED
            actual = f"{actual} It had to be reopened. {again[0].data['reason']}".strip()
        cited = [cleared, *again[:1]]
    elif record.closing:
        verdict = Verdict.DEVIATED
        actual = "It still stood when the incident closed."
        cited = [call.raised]
    else:
        verdict = Verdict.NO_EVIDENCE
        actual = "It still stands."
        cited = [call.raised]
    required = "It ends only when the person is found, and that is confirmed."
    return Row("mayday_cleared", call.title, required, verdict, actual, cited)


def _broadcast(
    record: Record,
    call: CallEpisode,
    calls: Sequence[CallEpisode],
    rule: MaydayRule,
    sounded: Mapping[int, Sequence[Row]],
) -> Iterator[Row]:
    """It is due when the last of the MAYDAYs that stood together is cleared. An order alone is not enough."""
    cleared = call.cleared
    if not (rule.clear_signal and cleared) or cleared.data["remaining"]:
        return
    before = min((one.raised.seq for one in calls if one.raised.seq > cleared.seq), default=float("inf"))
    following = [
        *record.of(kinds.ORDER_PLACED, signal=rule.clear_signal),
        *record.of(kinds.MAYDAY.not_broadcast, emergency=cleared.data["emergency"]),
    ]
    row = partial(Row, "clearing_broadcast", call.title, "The clearing is broadcast.")
    for order in (
        one for one in following if one.kind == kinds.ORDER_PLACED and cleared.seq < one.seq < before
    ):
        doubts = record.assessment(through=order).unaccounted
        if doubts:
            yield row(
                Verdict.DEVIATED, f"Ordered at {record.clock(order.at)}, though {'; '.join(doubts)}.", [order]
            )
            return
    tries = [
        row(*_attempt(record, event, rows := sounded.get(event.seq, ())), simulated=_is_simulated(rows))
        for event in following
        if cleared.seq < event.seq < before
    ]
    silent = row(Verdict.NO_EVIDENCE, "No broadcast is recorded.", [cleared])
    yield min(tries, key=lambda one: _BEST_FIRST.index(one.verdict), default=silent)


def _attempt(record: Record, event: RecordedEvent, rows: Sequence[Row]) -> Judgement:
    if event.kind != kinds.ORDER_PLACED:
        return Verdict.DEVIATED, event.summary, [event]
    verdict = worst(row.verdict for row in rows) if rows else Verdict.NO_EVIDENCE
    went = {
        Verdict.MET: "and given in full",
        Verdict.DEVIATED: "and not given as the SOP prescribes",
        Verdict.NO_EVIDENCE: "but the trail does not show that it was given in full",
    }[verdict]
    cited = {one.seq: one for row in rows for one in row.cited} | {event.seq: event}
    return verdict, f"Ordered at {record.clock(event.at)}, {went}.", list(cited.values())


def _is_simulated(rows: Sequence[Row]) -> bool:
    return any(row.simulated for row in rows)


def _pass_alarms(record: Record) -> Iterator[Row]:
    for alarm in episodes.calls(record, "pass_alarm"):
        rule = record.rules_at(alarm.raised.at).mayday
        if rule and rule.pass_alarm_seconds:
            end = alarm.cleared
            verdict = Verdict.MET if end else Verdict.NO_EVIDENCE
            actual = (
                f"Resolved after {duration(end.since(alarm.raised))}. {end.data['outcome']}" if end else ""
            )
            required = f"One that sounds for over {describe.seconds(rule.pass_alarm_seconds)} is checked."
            actual = actual.strip() or "No outcome is recorded."
            cited = [alarm.raised, end or alarm.raised]
            yield Row("pass_alarm", alarm.title, required, verdict, actual, cited)
