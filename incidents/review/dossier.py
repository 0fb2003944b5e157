"""Gathering an incident's record from the database, for the pure modules to judge."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from evacportal.audit import checking
from evacportal.audit.models import Chain, Event
from evacportal.audit.reading import events_of, politely
from evacportal.audit.recorded import RecordedEvent
from evacportal.audit.signing import Statement
from incidents.models import Incident
from incidents.review import conformance
from incidents.review.conformance import Row, Verdict
from incidents.review.replay.intervals import Interval, intervals
from incidents.review.replay.performances import OrderRecord, performances
from incidents.review.replay.record import Pinned, Record
from sops.library.playbook import playbook_for, playbook_of
from sops.models import Version


@dataclass
class Dossier:
    incident: Incident
    chain: Chain
    record: Record
    seals: list[Statement]
    broken: checking.Break | None
    orders: list[OrderRecord] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    intervals: list[Interval] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        return {verdict.value: sum(row.verdict == verdict for row in self.rows) for verdict in Verdict}


def open_dossier(incident: Incident, chain: Chain | None = None) -> Dossier:
    """The trail to the head of `chain` (by default, as it is now), checked and judged."""
    chain = chain or Chain.objects.get(pk=incident.chain_id)
    seals = checking.seals_of(chain)
    happenings = list[RecordedEvent]()

    def noted(events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            happenings.append(happening(event))
            yield event

    events = noted(events_of(chain.pk, chain.head_seq))
    broken = checking.check_chain(chain, events, seals)
    for _ in events:  # The check stops at a break, and what follows is still to be shown.
        pass
    dossier = Dossier(incident, chain, Record(happenings, {}, [], incident.department.zone), seals, broken)
    try:
        _judge(dossier)
    except Exception:
        if not broken:  # Only a trail that was tampered with has an excuse for making no sense.
            raise
    return dossier


def happening(event: Event) -> RecordedEvent:
    return RecordedEvent(
        event.seq,
        event.at,
        event.recorded_at,
        event.kind,
        event.actor,
        event.actor_kind,
        event.summary,
        event.readable_data,
    )


def pinned_versions(incident: Incident) -> list[Version]:
    """Those in force at any time while the incident was open, and any that an order cites."""
    ids = {*_at_opening(incident), *incident.orders.values_list("version", flat=True)}
    ids.update(pk for at in _changes(incident) for pk in playbook_for(incident.department, at).version_ids)
    return list(Version.objects.filter(pk__in=ids).defer("words").order_by("pk"))


def _judge(dossier: Dossier) -> None:
    incident = dossier.incident
    events = dossier.record.events
    versions = {one.pk: Pinned(one.label, one.content_hash, one.spec) for one in pinned_versions(incident)}
    playbooks = [(incident.opened_at, playbook_of(_at_opening(incident)))]
    playbooks += [(at, playbook_for(incident.department, at)) for at in _changes(incident)]
    rules = [(at, playbook.rules) for at, playbook in playbooks]
    signals = [(at, [offered.signal for offered in playbook.signals]) for at, playbook in playbooks]
    dossier.record = record = Record(events, versions, rules, dossier.record.zone, signals)
    orders = performances(record)
    dossier.rows = list(politely(conformance.rows_of(record, orders)))
    dossier.orders = orders
    dossier.intervals = intervals(record, orders)


def _at_opening(incident: Incident) -> list[int]:
    opening = Event.objects.filter(chain=incident.chain_id, seq=1).first()
    return opening.readable_data.get("versions", []) if opening else []


def _changes(incident: Incident) -> list[datetime]:
    """When a version came into force, or went out of it, while the incident was open."""
    department = incident.department
    start = incident.opened_at
    dates = Version.objects.filter(
        Q(effective_from__gt=start) | Q(effective_until__gt=start),
        procedure__agency__in=[department.pk, department.commission_id],
        performable=True,
    ).values_list("effective_from", "effective_until")
    end = incident.closed_at or timezone.now()
    return sorted({at for pair in dates for at in pair if at and start < at <= end})
