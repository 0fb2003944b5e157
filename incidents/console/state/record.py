"""Who is accounted for, and the end of the trail."""

from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from evacportal.audit.models import Event
from evacportal.prepared import prepared
from incidents.accountability.summary import accountability_of
from incidents.api.accountability.serializers import AccountabilitySerializer
from incidents.models import Incident

LINES = 30
# The timeline shows these. In the log they would bury everything else.
UNREMARKABLE = ("step.confirmed", "step.sent", "step.stopped")
_LINE = ("seq", "at", "recorded_at", "kind", "actor", "summary")
_SHAPE = AccountabilitySerializer()  # One for all, since making its fields costs more than using them.


def accountability(ids: Collection[int]) -> dict[int, Any]:
    return {pk: _SHAPE.to_representation(found) for pk, found in accountability_of(ids).items()}


@prepared
def _newest(chain: int) -> QuerySet[Event, Any]:
    return (
        Event.objects.filter(chain=chain)
        .exclude(kind__in=UNREMARKABLE)
        .order_by("-seq")
        .values(*_LINE)[:LINES]
    )


def trail(ids: Collection[int]) -> dict[int, list[Any]]:
    """One query per incident: each reads only the end of an index, however long the trail is."""
    return {incident: _newest(chain) for incident, chain in _chains(list(ids))}


@prepared
def _chains(incidents: list[int]) -> QuerySet[Incident, Any]:
    return Incident.objects.filter(pk__in=incidents).values_list("pk", "chain")
