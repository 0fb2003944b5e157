"""Which horns on an incident would not sound."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, Q
from django.utils import timezone

from hardware.health import STALE, Health, health_of
from incidents.models import Crew

_WELL = Health(True)
_WORST_FIRST = (False, None, True)


def read(ids: Collection[int]) -> dict[int, list[dict[str, Any]]]:
    """A row for each unit that has a horn. `ok` is that of its worst, and None when nothing is known."""
    horns = _horns(list(ids), timezone.now() - STALE)
    by_crew = defaultdict(list)
    doubtful = [horn for *_, horn, well in horns if not well]
    health = health_of(doubtful) if doubtful else {}
    for incident, crew, horn, _ in horns:
        by_crew[incident, crew].append(health.get(horn, _WELL))
    found: dict[int, list[dict[str, Any]]] = {incident: [] for incident in ids}
    for (incident, crew), healths in by_crew.items():
        worst = min(healths, key=lambda one: _WORST_FIRST.index(one.ok))
        found[incident].append({"crew": crew, "ok": worst.ok, "detail": "" if worst.ok else worst.detail})
    return found


def _horns(incidents: list[int], lately: datetime) -> list[Any]:
    crews = Crew.objects.filter(incident__in=incidents, released_at=None, incident__closed_at=None)
    well = Q(unit__horns__health__ok=True, unit__horns__health__checked_at__gte=lately)
    crews = crews.filter(unit__horns__enabled=True)
    return list(crews.values_list("incident", "pk", "unit__horns", ExpressionWrapper(well, BooleanField())))
