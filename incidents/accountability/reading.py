"""Assessments, from the trail in the database."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from evacportal.audit.models import Event
from evacportal.audit.trail import Entry
from evacportal.prepared import prepared
from incidents.accountability.assessing import KINDS, assess
from incidents.accountability.assessment import Assessment


class StoredFact(NamedTuple):
    seq: int
    at: datetime
    kind: str
    actor: str
    data: Mapping[str, Any]


def assessments_of(incident_ids: Collection[int]) -> dict[int, Assessment]:
    """One query, however many incidents."""
    facts = _facts_of(incident_ids)
    return {incident: assess(facts[incident]) for incident in incident_ids}


def assessment_of(incident_id: int, pending: Sequence[Entry] = ()) -> Assessment:
    """`pending` are the entries of a change under way, which are not in the trail yet."""
    facts, now = facts_of(incident_id), timezone.now()
    first = facts[-1].seq + 1 if facts else 1
    for seq, entry in enumerate(pending, first):
        facts.append(StoredFact(seq, entry.at or now, entry.kind, entry.actor.name, entry.data))
    return assess(facts)


def facts_of(incident_id: int) -> list[StoredFact]:
    return _facts_of([incident_id])[incident_id]


def _facts_of(incident_ids: Collection[int]) -> dict[int, list[StoredFact]]:
    facts = defaultdict(list)
    for incident, seq, at, kind, actor, payload in sorted(_events(list(incident_ids))):
        facts[incident].append(StoredFact(seq, at, kind, actor, json.loads(payload)))
    return facts


@prepared
def _events(incidents: list[int]) -> QuerySet[Event, Any]:
    events = Event.objects.filter(chain__incident__in=incidents, kind__in=KINDS).order_by()
    return events.values_list("chain__incident", "seq", "at", "kind", "actor", "payload")
