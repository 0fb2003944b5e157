"""Which devices a fireground would hear, and which of them two open incidents both have."""

from collections import defaultdict
from collections.abc import Collection
from itertools import starmap
from typing import Any, NamedTuple

from django.db.models import BigIntegerField, Exists, ExpressionWrapper, F, OuterRef, QuerySet

from evacportal.common import sql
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
    department: int = 0
    address: str = ""
    has_guests: bool = False


def horns_elsewhere(incident_id: int, unit_ids: list[int]) -> set[int]:
    """Those of these units whose horns belong to another incident."""
    # Adding 0 keeps the database off the unit's own index, which holds its whole history.
    listed = sql.rows(
        "SELECT c.id, c.unit_id, c.name, c.incident_id, i.drill FROM incidents_crew c "
        "JOIN incidents_incident i ON i.id = c.incident_id "
        "WHERE c.released_at IS NULL AND c.unit_id + 0 IN (%s) "
        "AND c.incident_id IN (SELECT id FROM incidents_incident WHERE closed_at IS NULL)",
        unit_ids,
    )
    return {unit for unit, listings in _by_thing(listed).items() if _owner(listings).incident != incident_id}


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
    for listing in starmap(Listing, rows):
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


def _crews_with_horns() -> list[Any]:
    horns = Horn.objects.filter(unit=OuterRef("unit"), enabled=True).exclude(driver="manual")
    return list(_listed(Crew.objects.filter(Exists(horns), released_at=None), "unit"))


def _channels() -> list[Any]:
    return list(_listed(IncidentChannel.objects.all(), "channel"))
