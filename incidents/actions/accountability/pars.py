"""Starting a PAR, and answering it one unit at a time. Nothing here marks everyone safe."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, cast

from django.db.models import Exists, OuterRef
from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.agencies.models import Member, Role
from evacportal.audit.trail import NewEvent
from evacportal.common.errors import Conflict, Forbidden, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS_AND_SAFETY, IncidentClosed, holds_on, require_on
from incidents.accountability import rollcall
from incidents.accountability.assessment import Assessment, CrewStatus
from incidents.accountability.models import Answer, Par
from incidents.accountability.reading import assessment_of, assessments_of
from incidents.models import Crew, Division, Incident
from incidents.orders.settling import accounting
from incidents.validation import MAX_HEAD_COUNT
from sops.signals.spec import Rules

# A whole count that follows another desk's short one this closely was made without knowing of it.
CROSSED_SECONDS = 5


def start_par(
    incident: Incident,
    *,
    actor: Actor,
    at: datetime | None = None,
    division: Division | None = None,
    crews: Sequence[Crew] | None = None,
    again: bool = False,
) -> Par:
    """Of everyone, of one division or group, or of chosen crews.

    Two people who ask at once get one PAR, unless `again` asks for fresh counts. Some of the crews are
    called within a PAR that is open.
    """
    require_on(actor, incident, *OPERATORS_AND_SAFETY)
    rules = inputs.rules_of(incident)
    with accounting(incident) as events:
        when = inputs.moment(incident, at)
        now = assessment_of(incident.pk)
        scope, chosen = _chosen(incident, division, crews)
        par = rollcall.open_par(incident.pk)
        if par and scope:
            events.append(rollcall.call_again(par, chosen, actor, when))
        elif again or not _is_calling_everyone(now):
            events += rollcall.begin(
                incident, Par.Trigger.DEMAND, rules, actor, when, replacing=par, scope=scope, crews=chosen
            )
    return incident.pars.exclude(state=Par.State.VOIDED).latest("pk")


def _chosen(
    incident: Incident, division: Division | None, crews: Sequence[Crew] | None
) -> tuple[str, list[Crew]]:
    """Who is to be called, in words and as crews. No words is everyone."""
    if division is None and crews is None:
        return "", []
    if division and crews:
        raise Invalid("Choose a division, or units, and not both.", field="crews")
    for crew in crews or ():
        inputs.check_crew(incident, crew)
    present = incident.crews.filter(released_at=None)
    wanted = [crew.pk for crew in crews or ()]
    chosen = list(present.filter(division=division) if division else present.filter(pk__in=wanted))
    if not chosen:
        nobody = (
            f"No unit on this incident is in {division}." if division else "Choose a unit that is on scene."
        )
        raise Invalid(nobody, field="division" if division else "crews")
    names = str(division or ", ".join(map(str, chosen)))
    return names if len(names) <= 200 else f"{len(chosen)} chosen units", chosen


def _is_calling_everyone(now: Assessment) -> bool:
    """One that was complete, and is open again for one unit, holds only old counts of the others."""
    return bool(now.par and now.in_doubt and not now.par.scope and not now.par.completed_at)


def next_due(incident: Incident, last_ended: datetime | None, rules: Rules) -> datetime | None:
    minutes = rules.par.interval_minutes if rules.par else None
    return (last_ended or incident.opened_at) + timedelta(minutes=minutes) if minutes else None


def start_due_pars() -> None:
    """Open a PAR on every incident with units on it whose SOP's interval has run out."""
    staffed = Incident.objects.filter(
        Exists(Crew.objects.filter(incident=OuterRef("pk"), released_at=None)), closed_at=None
    ).select_related("department")
    one_each = {incident.department_id: incident for incident in staffed}
    rules = {department: inputs.rules_of(incident) for department, incident in one_each.items()}
    timed = [incident for incident in staffed if next_due(incident, None, rules[incident.department_id])]
    assessments = assessments_of([incident.pk for incident in timed])
    for incident in timed:
        own = rules[incident.department_id]
        if _is_due(incident, assessments[incident.pk], own):
            with suppress(IncidentClosed), accounting(incident) as events:
                if _is_due(incident, assessment_of(incident.pk), own):
                    par = rollcall.open_par(incident.pk)
                    now = timezone.now()
                    events += rollcall.begin(incident, Par.Trigger.INTERVAL, own, ENGINE, now, replacing=par)


def _is_due(incident: Incident, now: Assessment, rules: Rules) -> bool:
    due = next_due(incident, now.all_counted_at, rules)
    return bool(due and due <= timezone.now() and not _is_calling_everyone(now))


def record_heard(crew: Crew, *, actor: Actor, heard: bool = True, at: datetime | None = None) -> Answer:
    """The unit heard the order, which says nothing of where its people are. False takes that back."""
    require_for_unit(actor, crew)
    with accounting(crew.incident) as events:
        now = assessment_of(crew.incident_id)
        when = inputs.moment(crew.incident, at)
        status = status_of(crew, now)
        par = _require_called(crew, now)
        if heard != bool(status.heard_at):
            kind = kinds.PAR_HEARD if heard else kinds.PAR_REVISED
            summary = f"{crew} heard the order." if heard else f"Correction: {crew} has not acknowledged."
            said: kinds.Answered = {**_blank_answer(crew, par), "heard": heard}
            data, _ = _as_assessed(crew, events, kind.new(actor, summary, said, when))
            events.append(kind.new(actor, summary, data, when))
    return _answer(crew, par)


def record_count(
    crew: Crew,
    counted: int | None,
    *,
    actor: Actor,
    expected: int | None = None,
    missing: str = "",
    par: int | None = None,
    at: datetime | None = None,
    seen: int | None = None,
) -> Answer:
    """How many of the unit's people its officer can see. A later count corrects it, and None withdraws it.

    `expected` corrects the unit's head count, and is needed where that is not known. A short count is
    always taken. A whole one is refused if `par` is not the present PAR, or if there has been bad news of
    the unit since the event numbered `seen`.
    """
    require_for_unit(actor, crew)
    incident = crew.incident
    named = inputs.text(missing, "missing", 200)
    for field, number in (("counted", counted), ("expected", expected)):
        if number is not None and not 0 <= number <= MAX_HEAD_COUNT:
            raise Invalid(f"Give a number from 0 to {MAX_HEAD_COUNT}.", field=field)
    rules = inputs.rules_of(incident)
    with accounting(incident) as events:
        now = assessment_of(incident.pk)
        when = inputs.moment(incident, at)
        status = status_of(crew, now)
        size = status.size if expected is None else expected
        if counted is not None and size is None and not named:
            raise Invalid(
                f"The head count of {crew} is not known. Say how many it should have.", field="expected"
            )
        good_news = counted is not None and counted == size and not named
        if good_news or counted is None:
            _require_current(crew, now, par, seen)
        if now.par is None:
            alone: dict[str, Any] = {"scope": str(crew), "crews": [crew]}
            events += rollcall.begin(incident, Par.Trigger.REPORT, rules, ENGINE, when, **alone)
        present = now.par.id if now.par else events[-1].data["par"]
        resized = size != status.size
        if resized:  # A first head count that comes with a count from paper is as old as that count.
            events.append(_correct_head_count(crew, size, actor, when if status.size is None else None))
        if counted is None:
            events += _withdraw(crew, status, present, events, actor, when)
        elif resized or not (good_news and status.called and status.state == Answer.State.ACCOUNTED):
            crossed = good_news and seen is None and at is None and _is_crossed(status, actor, when)
            said: kinds.Answered = {
                **_blank_answer(crew, present),
                "counted": counted,
                "named": named,
                "late": at is not None,
                "crossed": crossed,
            }
            events += _counted(crew, status, events, said, actor, when)
    return _answer(crew, present)


def _require_current(crew: Crew, now: Assessment, meant: int | None, seen: int | None) -> None:
    status = now.crews[crew.pk]
    if now.par is None and not status.in_doubt:
        raise Conflict("No PAR has been started on this incident.", code="no_par")
    if now.par and meant not in (None, now.par.id):
        raise Conflict(f"A new PAR has begun. Ask {crew} again.", code="par_superseded")
    if seen is not None and status.worsened_seq > seen and status.in_doubt:
        raise Conflict(
            f"Your count was not taken, as there is news of {crew} that your screen did not show: "
            f"{status.reason}. Ask them again.",
            code="changed",
        )


def _is_crossed(status: CrewStatus, actor: Actor, when: datetime) -> bool:
    last = status.last_count
    if not (status.missing and last and last.short and last.by != actor.name):
        return False
    return 0 <= (when - last.at).total_seconds() < CROSSED_SECONDS


def _correct_head_count(crew: Crew, size: int | None, actor: Actor, at: datetime | None) -> NewEvent:
    before = crew.size
    crew.size = size
    crew.save(update_fields=["size"])
    data: kinds.CrewUpdated = {**crew.as_data(), "before": {"size": before}}
    return kinds.CREW_UPDATED.new(actor, f"{crew}: head count is {size}.", data, at)


def _withdraw(
    crew: Crew, status: CrewStatus, par: int, pending: list[NewEvent], actor: Actor, when: datetime
) -> list[NewEvent]:
    """It finds nobody. If the count was a whole one, whoever was missing before it is missing again."""
    if status.count is None:
        return []
    said: kinds.Answered = {
        **_blank_answer(crew, par),
        "previous": status.count.people,
        "voids": [] if status.count.short else [status.count.seq],
    }
    summary = f"Correction: {crew} has not been counted."
    data, _ = _as_assessed(crew, pending, kinds.PAR_REVISED.new(actor, summary, said, when))
    return [kinds.PAR_REVISED.new(actor, summary, {**data, "counted": None}, when)]


def _counted(
    crew: Crew,
    before: CrewStatus,
    pending: list[NewEvent],
    said: kinds.Answered,
    actor: Actor,
    when: datetime,
) -> list[NewEvent]:
    """It says what the count changed, so that nobody stops being missing without a word."""
    data, after = _as_assessed(crew, pending, kinds.PAR_COUNTED.new(actor, "", said, when))
    people = data["counted"] = said["counted"]
    summary = f"{crew} counted {people}" + ("" if after.expected is None else f" of {after.expected}")
    if after.missing and people == after.expected:
        summary += f", but {after.missing_names or 'someone'} stays missing until found or counted again"
    elif after.missing_names:
        summary += f"; missing: {after.missing_names}"
    elif before.missing and not after.missing:
        summary += f"; no longer missing: {before.missing_names or len(before.missing)}"
    elif people == after.expected and after.in_doubt:
        summary += f", which does not account for it: {after.reason}"
    previous = before.count.people if before.count else None
    events = [kinds.PAR_COUNTED.new(actor, f"{summary}.", {**data, "previous": previous}, when)]
    if len(after.missing) > len(before.missing):
        events.append(kinds.MEMBER_MISSING.new(ENGINE, f"{crew} {after.lack}.", data, when))
    return events


def _blank_answer(crew: Crew, par: int) -> kinds.AnswerData:
    return Answer(par_id=par, crew=crew).as_data()


def _as_assessed(crew: Crew, pending: list[NewEvent], draft: NewEvent) -> tuple[kinds.Answered, CrewStatus]:
    """The draft's data, with the crew's answer as it would stand after that event."""
    status = assessment_of(crew.incident_id, [*pending, draft]).crews[crew.pk]
    answer = Answer(par_id=draft.data["par"], crew=crew)
    rollcall.fill(answer, status)
    return cast(kinds.Answered, {**draft.data, **answer.as_data()}), status


def _require_called(crew: Crew, now: Assessment) -> int:
    if now.par is None:
        raise Conflict("No PAR has been started on this incident.", code="no_par")
    if not now.crews[crew.pk].called:
        raise Conflict(f"{crew} is not in the latest PAR. Start a new one.", code="not_in_par")
    return now.par.id


def _answer(crew: Crew, par: int) -> Answer:
    """A change that changed nothing leaves the rows as they were, and an earlier release's may lack one."""
    answer = Answer.objects.filter(par=par, crew=crew).first() or Answer(par_id=par)
    answer.crew = crew
    return answer


def status_of(crew: Crew, now: Assessment) -> CrewStatus:
    """Call it under the incident's lock. It rereads the crew."""
    if crew.pk not in now.crews:
        raise Conflict(f"{crew} was voided as a mistake.", code="voided")
    crew.refresh_from_db(fields=[*Crew.DETAILS, "division", "released_at"])
    return now.crews[crew.pk]


def require_for_unit(actor: Actor, crew: Crew) -> None:
    if holds_on(actor, crew.incident, *OPERATORS_AND_SAFETY):
        return
    unit = (crew.split_from or crew).unit_id
    roster = Member.objects.filter(user=actor.user, unit=unit, active=True)
    if not (actor.user and unit and roster.exists() and holds_on(actor, crew.incident, Role.MEMBER)):
        raise Forbidden(
            f"Only a dispatcher, a commander, a safety officer or a member of {crew} may answer for it."
        )
