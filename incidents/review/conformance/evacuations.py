"""What must follow an evacuation order: Command's word, the checklist, radio silence and re-entry."""

from collections.abc import Iterator

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.accountability.assessing import KINDS, assess
from incidents.review.conformance.orders import who
from incidents.review.conformance.rows import PROMPT_SECONDS, Row, Verdict, checklist, met_if
from incidents.review.replay import episodes
from incidents.review.replay.episodes import EvacuationEpisode
from incidents.review.replay.record import Record, duration
from sops.signals import describe
from sops.signals.spec import Authority, Purpose, Rules, SilenceEnd, SilenceRule


def judge(record: Record) -> Iterator[Row]:
    for evacuation in episodes.evacuations(record):
        rules = record.rules_at(evacuation.order.at)
        yield from _confirmation(record, evacuation)
        items = rules.evacuation_checklist
        title = evacuation.title
        yield from checklist(
            record, "evacuation_checklist", title, items, evacuation.order, evacuation=evacuation.id
        )
        yield from _reentry(record, evacuation)
    yield from _silences(record)


def occasions(record: Record) -> list[tuple[Purpose, RecordedEvent]]:
    """Whatever an SOP may start radio silence or a PAR on. A repeated order is the same occasion."""
    found = [(Purpose.EVACUATION, evacuation.order) for evacuation in episodes.evacuations(record)]
    for purpose in (Purpose.MAYDAY, Purpose.URGENT):
        found += [(purpose, event) for event in record.of(kinds.CALLS[purpose].declared)]
    for purpose in sorted(set(Purpose) - {Purpose.EVACUATION, Purpose.MAYDAY, Purpose.URGENT}):
        orders = record.of(kinds.ORDER_PLACED, purpose=purpose.value)
        found += [(purpose, event) for event in orders if not event.data["repeats"]]
    return sorted(found, key=lambda occasion: occasion[1].at)


def _confirmation(record: Record, evacuation: EvacuationEpisode) -> Iterator[Row]:
    """Of its first order, and of each graver one."""
    words = record.of(kinds.EVACUATION_CONFIRMED, kinds.EVACUATION_COUNTERMANDED, evacuation=evacuation.id)
    required = "Command confirms it, or gives other orders."
    gravest = -1
    for order in episodes.orders_of(record, evacuation):
        data = order.data
        is_graver = episodes.rank_of(order) > gravest
        gravest = max(gravest, episodes.rank_of(order))
        signals = record.versions[data["version"]].spec.signals if data["version"] in record.versions else ()
        needed = any(signal.key == data["signal"] and signal.command_confirms for signal in signals)
        if not (is_graver and needed) or data["ordered_by"] == Authority.INCIDENT_COMMANDER:
            continue
        word = next((one for one in words if one.seq > order.seq), None)
        if word:
            actual = f"After {duration(word.since(order))}: {word.summary}"
            yield Row("command_confirms", evacuation.title, required, Verdict.MET, actual, [word])
        else:
            actual = "No decision of Command's is recorded."
            yield Row("command_confirms", evacuation.title, required, Verdict.NO_EVIDENCE, actual, [order])


def _reentry(record: Record, evacuation: EvacuationEpisode) -> Iterator[Row]:
    order = evacuation.order
    end = evacuation.end
    rule = record.rules_at((end or order).at).reentry
    allowed = rule.authority if rule else (Authority.INCIDENT_COMMANDER,)
    required = f"Only on the word of: {describe.listed((one.label for one in allowed), 'or')}."
    unbidden = [
        move
        for move in record.of(kinds.CREW_UPDATED, zone="hot")
        if order.at < move.at
        and (end is None or move.at < end.at)
        and move.data["before"].get("zone")
        in {"warm", "cold", "hot"}  # From "hot" is a crew that had come out.
        and not _is_rescuing(record, move)
    ]
    if unbidden:
        names = describe.listed(dict.fromkeys(move.data["name"] for move in unbidden))
        verdict = Verdict.DEVIATED
        actual = f"{names} moved into the hot zone while the evacuation stood."
    elif end and end.kind == kinds.REENTRY_AUTHORISED:
        verdict, actual = _authorised(record, order, end, allowed)
    elif rule and not end:
        verdict = Verdict.NO_EVIDENCE
        actual = "No re-entry, and no authority for one, is recorded."
    else:
        return
    cited = [*unbidden, end or order]
    yield Row("reentry", evacuation.title, required, verdict, actual, cited, assumed=rule is None)


def _is_rescuing(record: Record, move: RecordedEvent) -> bool:
    """A team's zone may be changed just before its entry is recorded. Once out, it is like any other."""
    return any(
        entry.since(move) <= PROMPT_SECONDS
        and not any(
            move.follows(out) for out in record.of(kinds.RESCUE_EXITED, measure=entry.data["measure"])
        )
        for entry in record.of(kinds.RESCUE_ENTERED, crew=move.data["crew"])
    )


def _authorised(
    record: Record, order: RecordedEvent, word: RecordedEvent, allowed: tuple[Authority, ...]
) -> tuple[Verdict, str]:
    authority = Authority(word.data["authorised_by"])
    missing = word.data["unaccounted"]
    actual = (
        f"{who(authority, word.data['name'])} authorised it, {duration(word.since(order))} after the order."
    )
    if missing:
        reason = word.data["override_reason"]
        return (
            Verdict.DEVIATED,
            f"{actual} Not all were accounted for: {'; '.join(missing)}. Reason: {reason}",
        )
    # The event says who was missing when it was typed, and later entries may know more of that moment.
    stood = record.assessment(at=word.at).unaccounted or record.assessment(through=word).unaccounted
    if stood:
        return Verdict.DEVIATED, f"{actual} At that time {'; '.join(stood)}."
    return met_if(authority.within(allowed)), actual


def _silences(record: Record) -> Iterator[Row]:
    starts = record.of(kinds.SILENCE_STARTED)
    causes = dict[int, RecordedEvent]()
    ends = {end.data["silence"]: end for end in record.of(kinds.SILENCE_ENDED)}
    for purpose, cause in occasions(record):
        rule = record.rules_at(cause.at).radio_silence
        if rule is None or purpose not in rule.starts_on:
            continue
        standing = (one for one in starts if not (end := ends.get(one.data["silence"])) or end.follows(cause))
        start = next(standing, None)
        if start:
            causes.setdefault(start.seq, cause)
        else:
            actual = f"None is recorded after {describe.PURPOSES[purpose]}."
            yield _silence_row(rule, Verdict.NO_EVIDENCE, actual, [cause])
    for start in starts:
        # A repeated order or a reopened call starts it anew. Command's own is no rule of the SOP's.
        why = causes.get(start.seq) or (None if start.data["cause"] == "command" else start)
        if why and (rule := record.rules_at(why.at).radio_silence):
            end = ends.get(start.data["silence"])
            yield _silence_row(rule, *_silence(record, rule.until, why, start, end), [start, end or start])


def _silence_row(rule: SilenceRule, verdict: Verdict, actual: str, cited: list[RecordedEvent]) -> Row:
    required = describe.rules(Rules(radio_silence=rule))[0].text
    return Row("radio_silence", "Radio silence", required, verdict, actual, cited)


def _silence(
    record: Record, until: SilenceEnd, cause: RecordedEvent, start: RecordedEvent, end: RecordedEvent | None
) -> tuple[Verdict, str]:
    """The trail knows that silence was declared. Whether the channel stayed quiet, it cannot know."""
    declared = f"Declared at {record.clock(start.at)}"
    if start.since(cause) > PROMPT_SECONDS:
        return Verdict.DEVIATED, f"{declared}, {duration(start.since(cause))} after its cause."
    if end is None:
        return Verdict.NO_EVIDENCE, f"{declared}, and not yet lifted."
    if end.data["closing"]:
        actual = f"{declared}; it stood until the incident closed"
    else:
        actual = f"{declared}; lifted after {duration(end.since(start))}"
        early = _still_awaited(record, end)
        if early and until is not SilenceEnd.PAR_COMPLETE:  # Under these rules Command may lift it sooner.
            return (
                Verdict.NO_EVIDENCE,
                f"{actual}, {early}. The trail does not say whether Command ordered that.",
            )
        if early:
            return Verdict.DEVIATED, f"{actual}, {early}."
    if start.is_backdated and start.data["cause"] != "command":
        return (
            Verdict.NO_EVIDENCE,
            f"{actual}. It was started by a late entry, and only took its time from that.",
        )
    return Verdict.MET, f"{actual}."


def _still_awaited(record: Record, end: RecordedEvent) -> str:
    """From all that is now known of that moment, by the test that the console applied."""
    before = [
        event for event in record.of(*KINDS) if event.seq < end.seq or not event.kind.startswith("silence.")
    ]
    reasons = assess(before, end.at).against_lifting_silence
    return f"though {'; '.join(reasons)}" if reasons else ""
