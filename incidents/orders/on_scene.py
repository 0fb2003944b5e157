"""Which devices a fireground would hear, and which of them two open incidents both have."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from django.db.models import BigIntegerField, Exists, ExpressionWrapper, F, OuterRef, QuerySet

from evacportal.prepared import prepared
from hardware.models import Channel, Horn
from incidents.models import Crew, Drill, Guest, Incident, IncidentChannel


def is_on_scene(device: Horn | Channel) -> bool:
    if isinstance(device, Horn):
        return Crew.objects.filter(unit=device.unit_id, released_at=None, incident__closed_at=None).exists()
    return IncidentChannel.objects.filter(channel=device, incident__closed_at=None).exists()


class Listing(NamedTuple):
    """A unit or a channel on an open incident."""

    pk: int
    thing: int
    name: str
    incident: int
    drill: str
    department: int
    address: str
    has_guests: bool


def horns_elsewhere(incident_id: int, unit_ids: list[int]) -> set[int]:
    """Those of these units whose horns belong to another incident."""
    lines = _by_thing(_crews_of(unit_ids))
    return {unit for unit, listings in lines.items() if _owner(listings).incident != incident_id}


def _owner(listings: list[Listing]) -> Listing:
    """The real incident that the unit joined last. A drill has only the horns that no real one wants."""
    return max(listings, key=lambda listing: (listing.drill == Drill.NONE, listing.pk))


def warnings_for(incident_ids: Collection[int]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {incident: [] for incident in incident_ids}
    for listings in _by_thing(_crews_with_horns()).values():
        owner = _owner(listings)
        for own in (listing for listing in listings if listing.incident in found and listings[1:]):
            if own == owner:
                said = f"is also on {_others(own, listings)}. Its horn now takes orders from this one only."
            else:
                said = f"is also on {_others(own, [owner])}, which has its horn. Signal it by radio."
            found[own.incident].append(f"{own.name} {said}")
    for listings in _by_thing(_channels()).values():
        for own in (listing for listing in listings if listing.incident in found and listings[1:]):
            found[own.incident].append(
                f"{own.name} is also in use on {_others(own, listings)}. Broadcasts take turns."
            )
    return found


def _others(own: Listing, listings: list[Listing]) -> str:
    """An address is given only where everyone who sees this incident may see that one."""
    others = [listing for listing in listings if listing.incident != own.incident]
    if len(others) > 1:
        return f"{len(others)} other incidents"
    (other,) = others
    what = "incident" if other.drill == Drill.NONE else "drill"
    in_view = other.department == own.department and not own.has_guests
    return f"the {what} at {other.address}" if in_view else f"another {what}"


def _by_thing(rows: list[Any]) -> dict[int, list[Listing]]:
    found = defaultdict(list)
    for listing in map(Listing._make, rows):
        found[listing.thing].append(listing)
    return found


def _listed(rows: QuerySet[Any], thing: str) -> QuerySet[Any]:
    # Adding 0 keeps the database off the unit's own index, which holds its whole history.
    rows = rows.filter(incident__in=Incident.objects.filter(closed_at=None)).annotate(
        thing=ExpressionWrapper(F(thing) + 0, BigIntegerField())
    )
    rows = rows.annotate(has_guests=Exists(Guest.objects.filter(incident=OuterRef("incident"))))
    incident = ("incident", "incident__drill", "incident__department", "incident__address", "has_guests")
    return rows.exclude(thing=None).order_by().values_list("pk", "thing", "name", *incident)


@prepared
def _crews_of(unit_ids: list[int]) -> QuerySet[Any]:
    return _listed(Crew.objects.filter(released_at=None), "unit").filter(thing__in=unit_ids)


@prepared
def _crews_with_horns() -> QuerySet[Any]:
    horns = Horn.objects.filter(unit=OuterRef("unit"), enabled=True).exclude(driver="manual")
    return _listed(Crew.objects.filter(Exists(horns), released_at=None), "unit")


@prepared
def _channels() -> QuerySet[Any]:
    return _listed(IncidentChannel.objects.all(), "channel")
