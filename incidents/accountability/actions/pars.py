"""Starting a PAR, and answering it one unit at a time. Nothing here marks everyone safe."""

from datetime import datetime, timedelta

from django.db.models import Exists, Max, OuterRef
from django.utils import timezone

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import Member, Role
from evacportal.audit.trail import Entry
from evacportal.errors import Conflict, Forbidden, Invalid
from incidents.access import OPERATORS, IncidentClosed, changing, holds_on, require_on
from incidents.accountability import rollcall
from incidents.accountability.actions import _given
from incidents.accountability.models import Answer, Par
from incidents.models import Crew, Incident
from incidents.validation import MAX_HEAD_COUNT
from sops.spec import Rules


def start_par(incident: Incident, *, actor: Actor, at: datetime | None = None) -> Par:
    """If one is open already, that is the one: two people who ask at once get one PAR."""
    require_on(actor, incident, *OPERATORS)
    at, rules = _given.moment(incident, at), _given.rules_of(incident)
    with changing(incident) as entries:
        if not rollcall.open_par(incident.pk):
            entries += rollcall.begin(incident, Par.Trigger.DEMAND, rules, actor, at)
        return incident.pars.get(state=Par.State.OPEN)


def next_due(incident: Incident, last_ended: datetime | None, rules: Rules) -> datetime | None:
    minutes = rules.par.interval_minutes if rules.par else None
    return (last_ended or incident.opened_at) + timedelta(minutes=minutes) if minutes else None


def start_due_pars() -> None:
    """Open a PAR on every incident with units on it whose SOP's interval has run out."""
    idle = Incident.objects.filter(
        Exists(Crew.objects.filter(incident=OuterRef("pk"), released_at=None)),
        ~Exists(Par.objects.filter(incident=OuterRef("pk"), state=Par.State.OPEN)),
        closed_at=None,
    )
    rules: dict[int, Rules] = {}
    for incident in idle.select_related("department").annotate(last=Max("pars__ended_at")):
        if incident.department_id not in rules:
            rules[incident.department_id] = _given.rules_of(incident)
        own, now = rules[incident.department_id], timezone.now()
        due = next_due(incident, incident.last, own)
        if due is None or due > now:
            continue
        try:
            with changing(incident) as entries:
                if not rollcall.open_par(incident.pk):
                    entries += rollcall.begin(incident, Par.Trigger.INTERVAL, own, SYSTEM, now)
        except IncidentClosed:
            continue


def record_heard(crew: Crew, *, actor: Actor, heard: bool = True, at: datetime | None = None) -> Answer:
    """The unit heard the order, which says nothing of where its people are. False takes that back."""
    _require_for_unit(actor, crew)
    with changing(crew.incident) as entries:
        answer = _answer_of(crew, None)
        at = _given.moment(crew.incident, at, not_before=answer.par.opened_at)
        if heard != bool(answer.heard_at):
            answer.heard_at = at if heard else None
            if answer.counted is None:
                answer.state = Answer.State.HEARD if heard else Answer.State.WAITING
            answer.save()
            kind = "par.heard" if heard else "par.revised"
            summary = f"{crew} heard the order." if heard else f"Correction: {crew} has not acknowledged."
            entries.append(Entry(actor, kind, summary, answer.as_data(), at))
    return answer


def record_count(
    crew: Crew,
    counted: int | None,
    *,
    actor: Actor,
    expected: int | None = None,
    missing: str = "",
    par: int | None = None,
    at: datetime | None = None,
) -> Answer:
    """How many of the unit's people its officer can see. A later count corrects it, and None withdraws it.

    `expected` corrects the unit's head count, and is needed where that is not known.
    `par` is the PAR that the caller means, so that an answer to an earlier one cannot count for a new one.
    """
    _require_for_unit(actor, crew)
    missing = _given.text(missing, "missing", 200)
    for field, number in (("counted", counted), ("expected", expected)):
        if number is not None and not 0 <= number <= MAX_HEAD_COUNT:
            raise Invalid(f"Give a number from 0 to {MAX_HEAD_COUNT}.", field=field)
    with changing(crew.incident) as entries:
        answer = _answer_of(crew, par)
        late, at = at is not None, _given.moment(crew.incident, at, not_before=answer.par.opened_at)
        if late and counted is not None:
            _require_no_later_doubt(answer, at)
        before = answer.as_data()
        if expected is not None:
            entries += _correct_head_count(answer, expected, actor)
        _count(answer, counted, missing)
        # A count that is still wrong is news: it outranks any late entry from before it.
        still_wrong = answer.state != Answer.State.ACCOUNTED and answer.counted_at and at > answer.counted_at
        if answer.as_data() != before or still_wrong:
            answer.counted_at = None if counted is None else at
            answer.save()
            entries.append(_counted_entry(answer, before["counted"], actor, at))
            entries += rollcall.settle(answer.par, actor, at)
    return answer


def _require_no_later_doubt(answer: Answer, at: datetime) -> None:
    """That all were present earlier says nothing of someone who has been found missing since."""
    if answer.state != Answer.State.ACCOUNTED and answer.counted_at and at < answer.counted_at:
        raise Conflict(
            f"{answer} counted {answer.counted} of {answer.expected} after that time, and the later count "
            "stands. Count them again, or withdraw that count if it was a mistake.",
            code="later_count_stands",
        )


def _count(answer: Answer, counted: int | None, missing: str) -> None:
    answer.counted = counted
    if counted is None:
        answer.state = Answer.State.HEARD if answer.heard_at else Answer.State.WAITING
    elif answer.expected is None:
        raise Invalid(
            f"The head count of {answer} is not known. Say how many it should have.", field="expected"
        )
    elif counted == answer.expected:
        answer.state = Answer.State.ACCOUNTED
    else:
        answer.state = Answer.State.SHORT if counted < answer.expected else Answer.State.OVER
    answer.missing = (missing or answer.missing) if answer.state == Answer.State.SHORT else ""


def _correct_head_count(answer: Answer, expected: int, actor: Actor) -> list[Entry]:
    crew, before = answer.crew, answer.crew.size
    answer.expected = crew.size = expected
    if before == expected:
        return []
    crew.save(update_fields=["size"])
    data = {**crew.as_data(), "before": {"size": before}}
    return [Entry(actor, "crew.updated", f"{crew}: head count is {expected}.", data)]


def _counted_entry(answer: Answer, previous: int | None, actor: Actor, at: datetime) -> Entry:
    data = {**answer.as_data(), "previous": previous}
    if answer.counted is None:
        return Entry(actor, "par.revised", f"Correction: {answer} has not been counted.", data, at)
    summary = f"{answer} counted {answer.counted} of {answer.expected}"
    summary += f"; missing: {answer.missing}." if answer.missing else "."
    return Entry(actor, "par.counted", summary, data, at)


def _answer_of(crew: Crew, meant: int | None) -> Answer:
    par = crew.incident.pars.last()
    if par is None:
        raise Conflict("No PAR has been started on this incident.", code="no_par")
    if meant not in (None, par.pk):
        raise Conflict(f"A new PAR has begun. Ask {crew} again.", code="par_superseded")
    answer = par.answers.filter(crew=crew).select_related("crew").first()
    if answer is None:
        raise Conflict(f"{crew} is not in the latest PAR. Start a new one.", code="not_in_par")
    return answer


def _require_for_unit(actor: Actor, crew: Crew) -> None:
    if holds_on(actor, crew.incident, *OPERATORS):
        return
    roster = Member.objects.filter(user=actor.user, unit=crew.unit_id, active=True)
    if not (actor.user and crew.unit_id and roster.exists() and holds_on(actor, crew.incident, Role.MEMBER)):
        raise Forbidden(f"Only a dispatcher, a commander or a member of {crew} may answer for it.")
