"""What a MAYDAY calls for, from its acknowledgement to its clearing; and PASS alarms."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from incidents.review.conformance.rows import Judgement, Row, Verdict, checklist, met_if, worst
from incidents.review.replay import episodes
from incidents.review.replay.episodes import Call
from incidents.review.replay.record import Happening, Record, duration
from sops.signals import describe
from sops.signals.spec import MaydayRule

_BEST_FIRST = (Verdict.MET, Verdict.NO_EVIDENCE, Verdict.DEVIATED)


def judge(record: Record, sounded: Mapping[int, Sequence[Row]] | None = None) -> Iterator[Row]:
    """`sounded` has the rows of each order's radio and horns, by the seq of the event that placed it."""
    calls = episodes.calls(record)
    for call in sorted(calls, key=lambda call: call.raised.data["number"]):
        rule, key = record.rules_at(call.raised.at).mayday or MaydayRule(), call.raised.data["emergency"]
        yield _acknowledged(call)
        if call.raised.kind == "mayday.declared":
            yield from _report(record, call, rule)
            yield from _rescue(record, call, rule)
            yield from checklist(
                record, "mayday_checklist", call.title, rule.checklist, call.raised, emergency=key
            )
        yield _cleared(record, call)
        yield from _broadcast(record, call, calls, rule, sounded or {})
    yield from _pass_alarms(record)


def _acknowledged(call: Call) -> Row:
    if answer := call.acknowledged:
        by = f"By {answer.data['by']}" if answer.data["by"] else f"Entered by {answer.actor}"
        verdict, actual = Verdict.MET, f"{by}, after {duration(answer.since(call.raised))}."
    else:
        verdict, actual = Verdict.NO_EVIDENCE, "No acknowledgement is recorded."
    subject = "reopened" if call.raised.kind == "mayday.reopened" else ""
    cited = [call.raised, answer or call.raised]
    return Row("mayday_acknowledged", call.title, "The call is answered.", verdict, actual, cited, subject)


def _report(record: Record, call: Call, rule: MaydayRule) -> Iterator[Row]:
    if not rule.report_fields:
        return
    last = record.of("mayday.declared", "mayday.updated", emergency=call.raised.data["emergency"])[-1]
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


def _rescue(record: Record, call: Call, rule: MaydayRule) -> Iterator[Row]:
    """Neither duty arises unless a team goes in."""
    entry, assessed, backup = (
        min(
            record.of(kind, emergency=call.raised.data["emergency"]), key=lambda event: event.at, default=None
        )
        for kind in ("rescue.entered", "mayday.risk_assessed", "mayday.backup_assigned")
    )
    if entry and rule.risk_assessment:
        required = f"The risk is assessed before the {rule.team_name} goes in."
        yield Row("risk_assessment", call.title, required, *_assessment(entry, assessed))
    if entry and rule.backup_team:
        required = f"A backup {rule.team_name} is named once the first goes in."
        yield Row("backup_team", call.title, required, *_backup(record, entry, backup))


def _assessment(entry: Happening, assessed: Happening | None) -> Judgement:
    if assessed is None:
        return Verdict.NO_EVIDENCE, "The team went in, and no assessment is recorded.", [entry]
    lead = entry.since(assessed)
    actual = f"Assessed {duration(abs(lead))} {'before' if lead >= 0 else 'after'} the team went in."
    return met_if(lead >= 0), actual, [entry, assessed]


def _backup(record: Record, entry: Happening, backup: Happening | None) -> Judgement:
    if backup is None:
        return Verdict.NO_EVIDENCE, "None is recorded.", [entry]
    wait = backup.since(entry)
    actual = f"{backup.data['name'] or backup.data['note']} was named {duration(abs(wait))} "
    actual += f"{'after' if wait >= 0 else 'before'} the first team went in"
    for out in record.of("rescue.exited", measure=entry.data["measure"]):
        if backup.at > out.at:
            return Verdict.DEVIATED, f"{actual}, when it was already out.", [entry, out, backup]
    return Verdict.MET, f"{actual}.", [entry, backup]


def _cleared(record: Record, call: Call) -> Row:
    if cleared := call.cleared:
        data, after = cleared.data, duration(cleared.since(call.raised))
        verdict, actual = (
            Verdict.MET,
            f"After {after}: {data['found']} found, confirmed by {data['confirmed_by']}.",
        )
        again = [
            one for one in record.of("mayday.reopened", emergency=data["emergency"]) if one.seq > cleared.seq
        ]
        if again:
            verdict, actual = (
                Verdict.DEVIATED,
                f"{actual} It had to be reopened. {again[0].data['reason']}".strip(),
            )
        cited = [cleared, *again[:1]]
    elif record.closing:
        verdict, actual, cited = Verdict.DEVIATED, "It still stood when the incident closed.", [call.raised]
    else:
        verdict, actual, cited = Verdict.NO_EVIDENCE, "It still stands.", [call.raised]
    required = "It ends only when the person is found, and that is confirmed."
    return Row("mayday_cleared", call.title, required, verdict, actual, cited)


def _broadcast(
    record: Record, call: Call, calls: Sequence[Call], rule: MaydayRule, sounded: Mapping[int, Sequence[Row]]
) -> Iterator[Row]:
    """It is due when the last of the MAYDAYs that stood together is cleared. An order alone is not enough."""
    cleared = call.cleared
    if not (rule.clear_signal and cleared) or cleared.data["remaining"]:
        return
    before = min((one.raised.seq for one in calls if one.raised.seq > cleared.seq), default=float("inf"))
    following = [
        *record.of("order.placed", signal=rule.clear_signal),
        *record.of("mayday.not_broadcast", emergency=cleared.data["emergency"]),
    ]
    row = partial(Row, "clearing_broadcast", call.title, "The clearing is broadcast.")
    for order in (one for one in following if one.kind == "order.placed" and cleared.seq < one.seq < before):
        if doubts := record.assessment(through=order).unaccounted:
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


def _attempt(record: Record, event: Happening, rows: Sequence[Row]) -> Judgement:
    if event.kind != "order.placed":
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
            actual, cited = actual.strip() or "No outcome is recorded.", [alarm.raised, end or alarm.raised]
            yield Row("pass_alarm", alarm.title, required, verdict, actual, cited)
