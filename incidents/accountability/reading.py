"""Assessments, from the trail in the database."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence

from django.utils import timezone

from evacportal.audit.recorded import RecordedEvent
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from incidents.accountability.assessing import KINDS, assess
from incidents.accountability.assessment import Assessment


def assessments_of(incident_ids: Collection[int]) -> dict[int, Assessment]:
    """One query, however many incidents."""
    facts = _facts_of(incident_ids)
    return {incident: assess(facts[incident]) for incident in incident_ids}


def assessment_of(incident_id: int, pending: Sequence[NewEvent] = ()) -> Assessment:
    """`pending` are the events of a change under way, which are not in the trail yet."""
    facts = facts_of(incident_id)
    now = timezone.now()
    first = facts[-1].seq + 1 if facts else 1
    for seq, event in enumerate(pending, first):
        facts.append(
            RecordedEvent(
                seq,
                event.at or now,
                now,
                event.kind,
                event.actor.name,
                event.actor.kind,
                event.summary,
                event.data,
            )
        )
    return assess(facts)


def facts_of(incident_id: int) -> list[RecordedEvent]:
    return _facts_of([incident_id])[incident_id]


def _facts_of(incident_ids: Collection[int]) -> dict[int, list[RecordedEvent]]:
    facts = defaultdict(list)
    stored = sql.rows(
        "SELECT i.id, e.seq, e.at, e.recorded_at, e.kind, e.actor, e.actor_kind, e.summary, e.payload "
        "FROM incidents_incident i JOIN audit_event e ON e.chain_id = i.chain_id "
        "WHERE i.id IN (%s) AND e.kind IN (%s)",
        list(incident_ids),
        list(KINDS),
    )
    for incident, seq, at, recorded_at, kind, actor, actor_kind, summary, payload in sorted(stored):
        facts[incident].append(
            RecordedEvent(
                seq,
                sql.aware(at),
                sql.aware(recorded_at),
                kind,
                actor,
                actor_kind,
                summary,
                json.loads(payload),
            )
        )
    return facts
