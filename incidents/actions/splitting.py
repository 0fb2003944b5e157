"""Splitting a crew, and moving people between crews. Both crews must then be counted."""

from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.audit.trail import NewEvent
from evacportal.common.errors import Conflict, Invalid
from evacportal.common.text import counted
from incidents import inputs, kinds
from incidents.access import OPERATORS, require_on
from incidents.accountability.facts import names_in, place_of
from incidents.accountability.reading import assessment_of
from incidents.actions.crews import require_room, reread
from incidents.models import Crew
from incidents.orders.settling import accounting
from incidents.validation import MAX_HEAD_COUNT, assign


def split_crew(crew: Crew, people: int, *, actor: Actor, name: str = "", who: str = "") -> Crew:
    """Some of its people become a crew of their own, with no horn. `who` names them."""
    incident = crew.incident
    require_on(actor, incident, *OPERATORS)
    with accounting(incident) as events:
        reread(crew)
        require_room(incident)
        _require_people(crew, people, keeping=1)
        origin = crew.split_from or crew
        team = Crew(incident=incident, split_from=origin, size=0, joined_at=timezone.now())
        for shared in ("home", "kind", "zone", "division", "last_location"):
            setattr(team, shared, getattr(crew, shared))
        assign(team, {"name": name or _free_name(origin)}, ["name"])
        if incident.crews.filter(released_at=None, name__iexact=team.name, home=team.home).exists():
            raise Invalid(f"{team} is on this incident already. Choose another name.", field="name")
        team.save()
        events.append(kinds.CREW_JOINED.new(actor, f"{team} was split from {crew}.", team.as_data()))
        events.append(_move(crew, team, people, who, actor))
    return team


def move_people(crew: Crew, to: Crew, *, actor: Actor, people: int = 1, who: str = "") -> None:
    """A crew that was split off, and is left with nobody, is taken off the incident."""
    incident = crew.incident
    require_on(actor, incident, *OPERATORS)
    if to.incident_id != incident.pk or to.pk == crew.pk:
        raise Invalid("Choose another unit of this incident.", field="to")
    with accounting(incident) as events:
        reread(crew)
        reread(to)
        _require_people(crew, people, keeping=0)
        if to.size is None or to.size + people > MAX_HEAD_COUNT:
            fault = "is not known. Set it first" if to.size is None else f"would be over {MAX_HEAD_COUNT}"
            raise Invalid(f"The head count of {to} {fault}.", field="to")
        status = assessment_of(incident.pk).crews[crew.pk]
        events.append(_move(crew, to, people, who, actor))
        if crew.split_from_id and not (crew.size or status.missing or status.holds):
            crew.released_at = timezone.now()
            crew.save(update_fields=["released_at"])
            data: kinds.CrewReleased = {**crew.as_data(), "merged": True}
            events.append(kinds.CREW_RELEASED.new(actor, f"{crew} was merged into {to}.", data))


def _require_people(crew: Crew, people: int, *, keeping: int) -> None:
    if crew.size is None:
        raise Conflict(f"The head count of {crew} is not known. Set it first.", code="no_head_count")
    if not 1 <= people <= crew.size - keeping:
        stays = ", and at least one must stay" if keeping else ""
        raise Invalid(f"{crew} has {counted(crew.size, 'person', 'people')}{stays}.", field="people")


def _free_name(origin: Crew) -> str:
    taken = set(origin.incident.crews.filter(released_at=None).values_list("name", flat=True))
    suffixes = [*"BCDEFGHIJKLMNOPQRSTUVWXYZ", *map(str, range(27, 28 + len(taken)))]
    return next(name for suffix in suffixes if (name := f"{origin.name[:55]} {suffix}") not in taken)


def _move(source: Crew, target: Crew, people: int, who: str, actor: Actor) -> NewEvent:
    who = inputs.text(who, "who", 200)
    going = names_in(who, people)
    staying = names_in(source.names, MAX_HEAD_COUNT)
    if any(place_of(name, staying) is not None for name in going):
        source.names = ", ".join(name for name in staying if place_of(name, going) is None)
    assign(target, {"names": ", ".join(filter(None, [target.names, who]))}, ["names"])
    source.size = (source.size or 0) - people
    target.size = (target.size or 0) + people
    Crew.objects.bulk_update([source, target], ["size", "names"])
    summary = f"{who or counted(people, 'person', 'people')} moved from {source} to {target}."
    summary += f" They now have {source.size} and {target.size}."
    data: kinds.CrewMoved = {**source.as_data(), "to": target.as_data(), "people": people, "who": who}
    return kinds.CREW_MOVED.new(actor, summary, data)
