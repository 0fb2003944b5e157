"""Released functions that the product no longer calls. `evacportal.moved` leads their old names here.

Each gives the assessment's answer, and holds no rule of its own.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from evacportal.agencies.access import Actor
from evacportal.audit.trail import NewEvent
from incidents import kinds
from incidents.accountability import rollcall
from incidents.accountability.models import Answer, Par, Silence
from incidents.accountability.reading import assessment_of
from incidents.models import Crew
from incidents.orders import settling


def settle(par: Par, actor: Actor, at: datetime) -> list[NewEvent]:
    events = settling.settle(par.incident)
    par.refresh_from_db()
    return events


def join(par: Par, crew: Crew, actor: Actor) -> NewEvent:
    Answer.objects.get_or_create(par=par, crew=crew, defaults={"expected": crew.size})
    return rollcall.call_again(par, [crew], actor, None)


def crew_joined(crew: Crew, actor: Actor) -> list[NewEvent]:
    return settling.settle(crew.incident, [kinds.CREW_JOINED.new(actor, "", crew.as_data())])


def crew_updated(crew: Crew, actor: Actor, before: Mapping[str, Any]) -> list[NewEvent]:
    return settling.settle(
        crew.incident, [kinds.CREW_UPDATED.new(actor, "", {**crew.as_data(), "before": dict(before)})]
    )


def silence_may_end(silence: Silence, par: Par | None, emergencies_open: bool) -> bool:
    return assessment_of(silence.incident_id).silence_may_end
