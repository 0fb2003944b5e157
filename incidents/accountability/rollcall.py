"""The rules of a PAR. Each function runs under the incident's lock, and returns entries for its trail."""

from collections.abc import Iterable
from datetime import datetime

from django.db.models import QuerySet

from evacportal.agencies.access import Actor
from evacportal.audit.trail import Entry
from evacportal.prepared import insert_all, prepared
from evacportal.text import counted
from incidents.accountability.models import Answer, Par
from incidents.models import Crew, Incident, Zone
from incidents.models.incidents import crews_on_scene
from sops.spec import ParOrder, Rules

# A crew whose zone nobody knows may be inside.
ZONE_RANK = {Zone.HOT: 0, Zone.UNKNOWN: 1, Zone.WARM: 2, Zone.COLD: 3}
_WHY = {
    Par.Trigger.EVACUATION: "after the evacuation order",
    Par.Trigger.MAYDAY: "after the MAYDAY",
    Par.Trigger.URGENT: "after the URGENT call",
    Par.Trigger.MAYDAY_CLEARED: "after the MAYDAY was cleared",
    Par.Trigger.ROUTINE: "after the signal",
    Par.Trigger.INTERVAL: "at the SOP's interval",
    Par.Trigger.DEMAND: "on request",
}


def why(par: Par) -> str:
    return _WHY[Par.Trigger(par.trigger)]


@prepared
def _open_pars(incident_id: int) -> QuerySet[Par]:
    return Par.objects.filter(incident=incident_id, state=Par.State.OPEN)


def open_par(incident_id: int) -> Par | None:
    return next(iter(_open_pars(incident_id)), None)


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
    **cause: int,
) -> list[Entry]:
    """Call every unit on scene. One that was short in the PAR being replaced is still short."""
    entries, short = [], {}
    if replacing:
        short = {answer.crew_id: answer for answer in replacing.answers.filter(state=Answer.State.SHORT)}
        entries.append(end(replacing, Par.State.SUPERSEDED, "A new PAR replaces the open one.", actor, at))
    sequence = rules.par.order if rules.par else ParOrder.BY_UNIT
    par = Par(incident=incident, trigger=str(trigger), sequence=sequence.value, opened_at=at)
    insert_all([par])
    answers = [Answer(par=par, crew=crew, expected=crew.size) for crew in crews_on_scene(incident.pk)]
    for answer in answers:
        if earlier := short.get(answer.crew_id):
            answer.state, answer.counted, answer.missing = earlier.state, earlier.counted, earlier.missing
            answer.counted_at = earlier.counted_at
    insert_all(answers)
    data = {
        "par": par.pk,
        "trigger": str(trigger),
        "sequence": par.sequence,
        "crews": [answer.as_data() for answer in calling_order(answers, par.sequence)],
        **cause,
    }
    units = counted(len(answers), "unit")
    return [*entries, Entry(actor, "par.opened", f"A PAR of {units} began {why(par)}.", data, at)]


def end(par: Par, state: Par.State, summary: str, actor: Actor, at: datetime) -> Entry:
    """End a PAR that was not completed."""
    at = max(at, par.opened_at)  # What replaces it may have been entered late.
    par.state, par.ended_at = state, at
    par.save(update_fields=["state", "ended_at"])
    data = {"par": par.pk, "outstanding": [answer.as_data() for answer in outstanding(par)]}
    return Entry(actor, f"par.{state}", summary, data, at)


def join(par: Par, crew: Crew, actor: Actor) -> Entry:
    answer = Answer.objects.create(par=par, crew=crew, expected=crew.size)
    return Entry(actor, "par.joined", f"{crew} joins the PAR.", answer.as_data())


def settle(par: Par, actor: Actor, at: datetime) -> list[Entry]:
    """Complete the PAR once every unit is counted, and reopen it if a later entry says that one is not."""
    answers = list(par.answers.select_related("crew"))
    whole = all(answer.state == Answer.State.ACCOUNTED for answer in answers)
    if whole == (par.state == Par.State.COMPLETE):
        return []
    if not whole:
        par.state, par.ended_at = Par.State.OPEN, None
        par.save(update_fields=["state", "ended_at"])
        late = [answer for answer in answers if answer.state != Answer.State.ACCOUNTED]
        entries = [Entry(actor, "par.reopened", f"The PAR is open again for {late[0]}.", {"par": par.pk}, at)]
        arrived = par.incident.crews.filter(released_at=None).exclude(pk__in=[one.crew_id for one in answers])
        return entries + [join(par, crew, actor) for crew in arrived]
    ended = max([par.opened_at, *(answer.counted_at or at for answer in answers)])
    par.state, par.ended_at = Par.State.COMPLETE, ended
    par.save(update_fields=["state", "ended_at"])
    people = sum(answer.counted or 0 for answer in answers)
    data = {
        "par": par.pk,
        "trigger": par.trigger,
        "seconds": round((ended - par.opened_at).total_seconds(), 3),
        "units": len(answers),
        "people": people,
    }
    return [Entry(actor, "par.completed", f"The PAR is complete, with {people} accounted for.", data, ended)]
