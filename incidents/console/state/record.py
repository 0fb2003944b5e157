"""Who is accounted for, and the end of the trail."""

from collections.abc import Collection
from typing import Any

from evacportal.audit.models import Event
from incidents import kinds
from incidents.accountability.summary import accountability_of
from incidents.api.accountability.serializers import AccountabilitySerializer
from incidents.models import Incident

LINES = 30
# The timeline shows these. In the log they would bury everything else.
UNREMARKABLE = (kinds.STEP_CONFIRMED, kinds.STEP_SENT, kinds.STEP_STOPPED)
_LINE = ("seq", "at", "recorded_at", "kind", "actor", "summary")
_SHAPE = AccountabilitySerializer()  # One for all, since making its fields costs more than using them.


def accountability(ids: Collection[int]) -> dict[int, Any]:
    return {pk: _SHAPE.to_representation(found) for pk, found in accountability_of(ids).items()}


def _newest(chain: int) -> list[Any]:
    return list(
        Event.objects.filter(chain=chain)
        .exclude(kind__in=UNREMARKABLE)
        .order_by("-seq")
        .values(*_LINE)[:LINES]
    )


def trail(ids: Collection[int]) -> dict[int, list[Any]]:
    """One query per incident: each reads only the end of an index, however long the trail is."""
    return {incident: _newest(chain) for incident, chain in _chains(list(ids))}


def _chains(incidents: list[int]) -> list[Any]:
    return list(Incident.objects.filter(pk__in=incidents).values_list("pk", "chain"))
