"""PARs: started when due, called in order and completed; and a MAYDAY for anyone whom one does not find."""

from collections.abc import Iterable, Iterator, Sequence

from evacportal.audit.recorded import RecordedEvent
from evacportal.common.text import counted
from incidents import kinds
from incidents.review.conformance.evacuations import occasions
from incidents.review.conformance.rows import PROMPT_SECONDS, Judgement, Row, Verdict, met_if
from incidents.review.replay import episodes
from incidents.review.replay.episodes import RollCall
from incidents.review.replay.record import Record, duration
from sops.signals import describe
from sops.signals.spec import ParOrder

SECTION = "Accountability"
ZONES = ("hot", "unknown", "warm", "cold")


def judge(record: Record) -> Iterator[Row]:
    pars = episodes.roll_calls(record)
    yield from _started(record, pars)
    for par in pars:
        rule = record.rules_at(par.opened.at).par
        if rule and rule.order is ParOrder.HOT_ZONE_FIRST and par.opened.data["crews"]:
            yield _order(par)
        if not (par.end and par.end.kind == kinds.PAR_SUPERSEDED):
            yield _completed(par, record.rules_at(par.opened.at).limit("par_seconds"))
        if rule and rule.note_in_cad and par.end and par.seconds is not None:
            yield _in_cad(par.title, par.end)
    yield from _interval(record, pars)
    yield from _missing(record, pars)
    yield from _overrides(record)


def _overrides(record: Record) -> Iterator[Row]:
    required = "Everyone is accounted for."
    for release in record.of(kinds.RELEASE_OVERRIDDEN):
        yield Row("release", SECTION, required, Verdict.DEVIATED, release.summary, [release])
    for override in record.of(kinds.ACCOUNTABILITY_OVERRIDDEN):
        missing = "; ".join(override.data["unaccounted"])
        actual = f"Closed by override: {missing}. Reason: {override.data['reason']}"
        yield Row("closing", SECTION, required, Verdict.DEVIATED, actual, [override])
    if (
        record.closing
        and not record.of(kinds.ACCOUNTABILITY_OVERRIDDEN)
        and (doubts := record.assessment().unaccounted)
    ):
        actual = f"It was closed with no override, though {'; '.join(doubts)}."
        yield Row("closing", SECTION, required, Verdict.NO_EVIDENCE, actual, [record.closing])


def _started(record: Record, pars: Sequence[RollCall]) -> Iterator[Row]:
    whole = [par for par in pars if not par.opened.data.get("scope")]
    for purpose, cause in occasions(record):
        rule = record.rules_at(cause.at).par
        if rule is None or purpose not in rule.triggers:
            continue
        par = next((par for par in whole if par.is_open_at(cause.at) or par.opened.at >= cause.at), None)
        if par is None:
            verdict = Verdict.NO_EVIDENCE
            actual = "No PAR is recorded."
        elif (wait := par.opened.since(cause)) < 0:
            verdict = Verdict.MET
            actual = f"{par.title} was already under way."
        elif cause.is_late and par.opened.recorded_at == cause.recorded_at:
            verdict = Verdict.NO_EVIDENCE
            actual = f"{par.title} was opened by a late entry, and only took its time from that."
        else:
            when = f"{duration(wait)} later" if wait else "at once"
            verdict = met_if(wait <= PROMPT_SECONDS)
            actual = f"{par.title} began {when}."
        required = f"A PAR follows {describe.PURPOSES[purpose]}."
        yield Row("par_started", SECTION, required, verdict, actual, [par.opened if par else cause])


def _order(par: RollCall) -> Row:
    """The list is the portal's own, so only the answers can show that the roll was called that way."""
    listed = par.opened.data["crews"]
    zones = {crew["crew"]: crew["zone"] for crew in listed}
    answers: dict[int, RecordedEvent] = {}
    for event in sorted(par.answered, key=lambda event: event.at):
        if event.kind in {kinds.PAR_HEARD, kinds.PAR_COUNTED} and event.data["crew"] in zones:
            answers.setdefault(event.data["crew"], event)
    if not _hot_first(zones.values()):
        verdict = Verdict.DEVIATED
        told = ""
    elif "unknown" in zones.values():
        verdict = Verdict.NO_EVIDENCE
        told = "Not every unit's zone was known."
    elif len(answers) < len(zones):
        verdict = Verdict.NO_EVIDENCE
        told = "Not every unit answered."
    elif not _hot_first(zones[crew] for crew in answers):
        verdict = Verdict.NO_EVIDENCE
        told = "The answers came in another order."
    else:
        verdict = Verdict.MET
        told = "The answers came zone by zone."
    names = ", ".join(f"{crew['name']} ({crew['zone']})" for crew in listed[:8])
    names += f", and {len(listed) - 8} more" if listed[8:] else ""
    actual = f"Listed for calling: {names}. {told}".strip()
    cited = [par.opened, *answers.values()]
    return Row("par_order", SECTION, "Hot zone first, then warm.", verdict, actual, cited, par.title)


def _hot_first(zones: Iterable[str]) -> bool:
    ranks = [ZONES.index(zone) for zone in zones]
    return ranks == sorted(ranks)


def _completed(par: RollCall, limit: int | None) -> Row:
    left = describe.listed(answer["name"] for answer in par.answers if answer["state"] != "accounted")
    outstanding = f" Outstanding: {'; '.join(par.doubts) or left}." if par.doubts or left else ""
    if par.end is None:
        verdict = Verdict.NO_EVIDENCE
        actual = f"Not complete.{outstanding}"
    elif par.seconds is None:
        verdict = Verdict.DEVIATED
        actual = f"Never completed.{outstanding}"
    else:
        people = counted(par.end.data["people"], "person", "people")
        units = counted(par.end.data["units"], "unit")
        verdict = met_if(limit is None or par.seconds <= limit)
        actual = f"Complete in {duration(par.seconds)}: {people} in {units}."
    last_words = {event.data["crew"]: event for event in par.answered}.values()
    cited = [par.opened, *last_words, par.end or par.opened]
    required = "Every unit is counted" + (f" within {describe.seconds(limit)}." if limit else ".")
    return Row("par_completed", SECTION, required, verdict, actual, cited, par.title)


def _in_cad(title: str, completed: RecordedEvent) -> Row:
    actual = "The portal cannot see CAD's notes. Check CAD's own log."
    return Row(
        "par_in_cad", SECTION, "The PAR is noted in CAD.", Verdict.NO_EVIDENCE, actual, [completed], title
    )


def _interval(record: Record, pars: Sequence[RollCall]) -> Iterator[Row]:
    rule = record.rules_at(record.events[0].at).par
    arrivals = record.of(kinds.CREW_JOINED)
    if not (rule and rule.interval_minutes and arrivals):
        return
    pars = [par for par in pars if not par.opened.data.get("scope")]
    quiet_from: list[RecordedEvent | None] = [arrivals[0], *(par.end for par in pars)]
    releases = record.of(kinds.CREW_RELEASED)
    until = [
        *(par.opened.at for par in pars),
        releases[-1].at if len(releases) == len(arrivals) else record.end,
    ]
    gaps = [
        ((end - start.at).total_seconds(), start)
        for start, end in zip(quiet_from, until, strict=True)
        if start
    ]
    longest, after = max(gaps, key=lambda gap: gap[0])
    verdict = met_if(longest <= rule.interval_minutes * 60 + PROMPT_SECONDS)
    actual = f"The longest time with no PAR was {duration(longest)}, from {record.clock(after.at)}."
    yield Row("par_interval", SECTION, f"A PAR every {rule.interval_minutes} min.", verdict, actual, [after])


def _missing(record: Record, pars: Sequence[RollCall]) -> Iterator[Row]:
    """One row for each time that a unit came up short, until it was whole again."""
    short: dict[int, RecordedEvent] = {}
    spells: list[tuple[RecordedEvent, RecordedEvent | None]] = []
    ends = record.of(kinds.MEMBER_FOUND, kinds.MEMBER_NEVER_THERE)
    for event in sorted([*(event for par in pars for event in par.answered), *ends], key=lambda one: one.seq):
        if event in ends:
            if (
                event.data["crew"] in short
                and not record.assessment(through=event).crews[event.data["crew"]].missing
            ):
                spells.append((short.pop(event.data["crew"]), event))
        elif event.data["state"] == "short":
            short.setdefault(event.data["crew"], event)
        elif event.data["crew"] in short:
            spells.append((short.pop(event.data["crew"]), event))
    spells += [(event, None) for event in short.values()]
    for began, ended in spells:
        rule = record.rules_at(began.at).mayday
        if rule and rule.when_missing:
            span = (began.at, ended.at if ended else record.end)
            together = sum(one.at <= span[1] and not (end and end.at < span[0]) for one, end in spells)
            verdict, actual, cited = _response(record, began, ended, alone=together == 1)
            required = "Anyone missing at a PAR calls for a MAYDAY."
            actual = f"Counted {began.data['counted']} of {began.data['expected']}. {actual}"
            yield Row("mayday_for_missing", SECTION, required, verdict, actual, cited, began.data["name"])


def _response(record: Record, short: RecordedEvent, ended: RecordedEvent | None, *, alone: bool) -> Judgement:
    """A MAYDAY that names no unit is taken as this one's only if no other was short at the time."""
    until = ended.at if ended else record.end
    unsure = None
    for call in sorted(episodes.calls(record), key=lambda call: call.raised.at):
        details = record.of(
            kinds.MAYDAY.declared, kinds.MAYDAY.updated, emergency=call.raised.data["emergency"]
        )
        crew = details[-1].data["crew"]
        stood = call.raised.at <= until and (call.cleared is None or call.cleared.at >= short.at)
        if stood and crew in (short.data["crew"], None):
            wait = call.raised.since(short)
            when = f"was declared {duration(wait)} later" if wait >= 0 else "already stood"
            said = f"{call.title} {when}{'' if crew else ', naming no unit'}."
            cited = [short, call.raised]
            if wait > PROMPT_SECONDS:
                return unsure or (Verdict.DEVIATED, said, cited)
            if crew or alone:
                return Verdict.MET, said, cited
            unsure = unsure or (Verdict.NO_EVIDENCE, f"{said} Another unit was short too.", cited)
    if unsure:
        return unsure
    lasted = (until - short.at).total_seconds()
    if lasted > PROMPT_SECONDS or (record.closing and not ended):
        return Verdict.DEVIATED, f"No MAYDAY is recorded in the {duration(lasted)} that followed.", [short]
    if ended is None:
        return Verdict.NO_EVIDENCE, "No MAYDAY is recorded yet.", [short]
    # Withdrawing the count, or lowering the head count to meet it, finds nobody.
    found = ended.kind == kinds.MEMBER_FOUND or (ended.data.get("counted") or 0) >= (
        short.data["expected"] or 1
    )
    actual = f"After {duration(lasted)}, with no MAYDAY: {ended.summary}"
    return Verdict.MET if found else Verdict.NO_EVIDENCE, actual, [short, ended]
