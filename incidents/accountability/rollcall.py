"""Opening a PAR, and keeping its rows equal to the assessment. Those that write hold the incident's lock."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.db.models import QuerySet

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from evacportal.common.text import counted
from incidents import kinds
from incidents.accountability.assessment import Assessment, CrewStatus
from incidents.accountability.models import Answer, Par
from incidents.accountability.reading import assessment_of
from incidents.models import Crew, Incident, Zone
from incidents.models.incidents import crews_on_scene
from sops.signals.spec import ParOrder, Rules

# A crew whose zone nobody knows may be inside.
ZONE_RANK = {Zone.HOT: 0, Zone.UNKNOWN: 1, Zone.WARM: 2, Zone.COLD: 3}

_WHY = {
    Par.Trigger.EVACUATION: "after the evacuation order",
    Par.Trigger.MAYDAY: "after the MAYDAY",
    Par.Trigger.URGENT: "after the URGENT call",
    Par.Trigger.MAYDAY_CLEARED: "after the MAYDAY was cleared",
    Par.Trigger.INTERVAL: "at the SOP's interval",
    Par.Trigger.DEMAND: "on request",
    Par.Trigger.REPORT: "with its count",
}
_CACHED = ("state", "expected", "counted", "missing", "heard_at", "counted_at")


def why(par: Par) -> str:
    return _WHY.get(Par.Trigger(par.trigger), "after the signal")


def open_par(incident_id: int) -> Par | None:
    return next(iter(sql.select(Par, "incident_id = %s AND state = 'open'", incident_id)), None)


def outstanding(par: Par) -> QuerySet[Answer]:
    return par.answers.exclude(state=Answer.State.ACCOUNTED).select_related("crew")


def calling_order(answers: Iterable[Answer], sequence: str) -> list[Answer]:
    by_zone = sequence == ParOrder.HOT_ZONE_FIRST
    return sorted(answers, key=lambda one: (ZONE_RANK[Zone(one.crew.zone)] if by_zone else 0, one.crew_id))


def begin(
    incident: Incident,
    trigger: str,
    rules: Rules,
    actor: Actor,
    at: datetime,
    *,
    replacing: Par | None = None,
    scope: str = "",
    crews: Sequence[Crew] = (),
    **cause: int,
) -> list[NewEvent]:
    """Call every unit on scene; or, with a `scope` that names them, only `crews`.

    With no `scope`, `crews` are all those on scene, from a caller that has read them already.
    """
    events = []
    if replacing:
        events.append(end(replacing, Par.State.SUPERSEDED, "A new PAR replaces the open one.", actor, at))
    sequence = rules.par.order if rules.par else ParOrder.BY_UNIT
    par = Par(incident=incident, trigger=str(trigger), sequence=sequence.value, scope=scope, opened_at=at)
    sql.insert([par])
    called = crews if scope else crews or crews_on_scene(incident.pk)
    answers = [Answer(par=par, crew=crew, expected=crew.size) for crew in called]
    # Whoever is missing was missing in the PAR being replaced, which could not be complete without them.
    for answer, status in _with_status(answers, assessment_of(incident.pk)) if replacing else ():
        if status.missing:
            fill(answer, status)
    sql.insert(answers)
    data: kinds.ParOpened = {
        "par": par.pk,
        "trigger": str(trigger),
        "sequence": par.sequence,
        "scope": scope,
        "crews": [answer.as_data() for answer in calling_order(answers, par.sequence)],
    }
    data.update(cause)  # type: ignore[typeddict-item]
    units = scope or counted(len(answers), "unit")
    return [*events, kinds.PAR_OPENED.new(actor, f"A PAR of {units} began {why(par)}.", data, at)]


def call_again(par: Par, crews: Sequence[Crew], actor: Actor, at: datetime | None) -> NewEvent:
    """Ask these crews anew, in a PAR that is open."""
    data: kinds.ParCalled = {"par": par.pk, "crews": [{"crew": crew.pk, "name": str(crew)} for crew in crews]}
    return kinds.PAR_CALLED.new(actor, f"Called anew in the PAR: {', '.join(map(str, crews))}.", data, at)


def end(par: Par, state: Par.State, summary: str, actor: Actor, at: datetime) -> NewEvent:
    """End a PAR that was not completed."""
    at = max(at, par.opened_at)  # What replaces it may have been entered late.
    par.state = state
    par.ended_at = at
    par.save(update_fields=["state", "ended_at"])
    kind = kinds.PAR_SUPERSEDED if state == Par.State.SUPERSEDED else kinds.PAR_ABANDONED
    data: kinds.ParEnded = {"par": par.pk, "outstanding": [answer.as_data() for answer in outstanding(par)]}
    return kind.new(actor, summary, data, at)


def fill(answer: Answer, status: CrewStatus) -> bool:
    """Make the row say what the assessment does. Returns whether that changed it."""
    count = status.count
    values = (
        status.state,
        status.expected,
        count.people if count else None,
        status.missing_names[:200],
        status.heard_at,
        count.at if count else None,
    )
    before = tuple(getattr(answer, name) for name in _CACHED)
    vars(answer).update(zip(_CACHED, values, strict=True))
    return before != values


def rows_for(par: Par, stored: Collection[Answer], now: Assessment) -> tuple[list[Answer], list[Answer]]:
    """The present PAR's answers as the assessment has them, and those of them that differ from the stored."""
    by_crew = {answer.crew_id: answer for answer in stored}
    answers = [by_crew.get(crew.id) or Answer(par=par, crew_id=crew.id) for crew in now.called]
    return answers, [answer for answer, status in _with_status(answers, now) if fill(answer, status)]


def _with_status(answers: Iterable[Answer], now: Assessment) -> list[tuple[Answer, CrewStatus]]:
    return [(answer, now.crews[answer.crew_id]) for answer in answers if answer.crew_id in now.crews]


def has_just_opened(now: Assessment, pending: Sequence[NewEvent]) -> bool:
    """Whether the rows that `begin` has just stored say all there is. An order then need not reread them."""
    if not (pending and pending[-1].kind == kinds.PAR_OPENED and now.in_doubt):
        return False
    stored = [(one["crew"], one["state"], one["expected"]) for one in pending[-1].data["crews"]]
    waiting = [(crew.id, Answer.State.WAITING, crew.expected) for crew in now.called]
    return sorted(stored) == sorted(waiting) and all(
        crew.state == Answer.State.WAITING for crew in now.called
    )


def record(now: Assessment) -> list[NewEvent]:
    """Store the present PAR as the assessment has it, and put on the trail what that changes."""
    if now.par is None or now.closed:
        return []
    (par,) = sql.select(Par, "id = %s", now.par.id)
    stored = sql.select(Answer, "par_id = %s ORDER BY id", par.pk)
    answers, changed = rows_for(par, stored, now)
    joining = [answer for answer in answers if answer.pk is None]
    outdated = [answer for answer in changed if answer.pk]
    if outdated:
        Answer.objects.bulk_update(outdated, _CACHED)
    dropped = {answer.pk for answer in stored} - {answer.pk for answer in answers}
    if dropped:
        Answer.objects.filter(pk__in=dropped).delete()
    sql.insert(joining)

    events = []
    ended = None
    if not now.in_doubt:
        still = now.par.recorded_complete and now.par.completed_at
        ended = still or max(par.opened_at, now.settled_at or par.opened_at)
        events += [] if still else [_completed(par, now, ended)]
    elif now.par.recorded_complete:
        summary = f"The PAR is open again: {in_brief(now.unaccounted)}."
        events.append(
            kinds.PAR_REOPENED.new(ENGINE, summary, {"par": par.pk, "unaccounted": now.unaccounted})
        )
    if (par.state, par.ended_at) != (now.par_state, ended):
        Par.objects.filter(pk=par.pk).update(state=now.par_state, ended_at=ended)
    return events + [kinds.PAR_JOINED.new(ENGINE, f"{one} joins the PAR.", one.as_data()) for one in joining]


def _completed(par: Par, now: Assessment, at: datetime) -> NewEvent:
    data: kinds.ParCompleted = {
        "par": par.pk,
        "trigger": par.trigger,
        "scope": par.scope,
        "seconds": round((at - par.opened_at).total_seconds(), 3),
        "units": len(now.called),
        "people": now.people_counted,
    }
    which = f"The PAR of {par.scope}" if par.scope else "The PAR"
    summary = f"{which} is complete, with {now.people_counted} accounted for."
    return kinds.PAR_COMPLETED.new(ENGINE, summary, data, at)


def in_brief(reasons: list[str]) -> str:
    more = f"; and {len(reasons) - 6} more" if len(reasons) > 6 else ""
    return "; ".join(reasons[:6]) + more
