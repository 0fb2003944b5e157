"""Appending to a chain. Call these inside the transaction that makes the change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, TypeVar

from django.db import connection
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.audit.hashing import canonical, event_hash
from evacportal.audit.models import Chain, Event
from evacportal.common import sql

Data = TypeVar("Data", bound=Mapping[str, Any])


@dataclass(frozen=True)
class NewEvent:
    """An event that is yet to be appended. Make one with `Kind.new`.

    `summary` is one plain sentence. `data` is plain JSON. `at` is when it happened, if that is not now.
    """

    actor: Actor
    kind: str
    summary: str
    data: Mapping[str, Any] = field(default_factory=dict)
    at: datetime | None = None


class Kind(str, Generic[Data]):
    """The name of a kind of event, and the TypedDict of its data. Each app declares its own in `kinds`."""

    data: type[Data]

    def __new__(cls, name: str, data: type[Data]) -> "Kind[Data]":
        kind = super().__new__(cls, name)
        kind.data = data
        return kind

    def __getnewargs__(self) -> tuple[str, type[Data]]:  # type: ignore[override]
        """For `copy` and `pickle`."""
        return str(self), self.data

    def new(self, actor: Actor, summary: str, data: Data, at: datetime | None = None) -> NewEvent:
        return NewEvent(actor, self, summary, data, at)

    def record(self, agency_id: int, actor: Actor, summary: str, data: Data) -> Event:
        """Append to the agency's own chain."""
        return record(agency_id, actor, self, summary, data)


def lock(chain_id: int) -> Chain:
    """Queue behind the chain's other writers until this transaction ends.

    SQLite has no row locks and needs none: its transactions are IMMEDIATE, so they run one at a time.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("An event is appended in the same transaction as its change.")
    locking = " FOR NO KEY UPDATE" if connection.vendor == "postgresql" else ""
    (chain,) = sql.select(Chain, f"id = %s{locking}", chain_id)
    return chain


def append_all(chain: Chain, entries: Sequence[NewEvent]) -> list[Event]:
    """Append to a chain that `lock` returned, with nothing appended by another route since."""
    now = timezone.now()
    events = []
    for entry in entries:
        event = Event(
            chain_id=chain.pk,
            seq=chain.head_seq + 1,
            at=entry.at or now,
            recorded_at=now,
            kind=entry.kind,
            actor=_storable(entry.actor.name),
            actor_kind=entry.actor.kind,
            actor_id=entry.actor.user.pk if entry.actor.user else None,
            summary=_storable(entry.summary),
            payload=canonical(entry.data),
            prev=chain.head_hash,
        )
        event.hash = event_hash(event.as_record(chain.uid))
        chain.head_seq = event.seq
        chain.head_hash = event.hash
        events.append(event)
    if events:
        sql.insert(events)
        head = (chain.head_seq, chain.head_hash, chain.pk)
        sql.update("UPDATE audit_chain SET head_seq = %s, head_hash = %s WHERE id = %s", *head)
    return events


def append(
    chain_id: int,
    actor: Actor,
    kind: str,
    summary: str,
    data: Mapping[str, Any] | None = None,
    *,
    at: datetime | None = None,
) -> Event:
    return append_all(lock(chain_id), [NewEvent(actor, kind, summary, data or {}, at)])[0]


def agency_chain_id(agency_id: int) -> int:
    return Chain.objects.get_or_create(agency_id=agency_id, kind=Chain.Kind.AGENCY)[0].pk


def record(
    agency_id: int, actor: Actor, kind: str, summary: str, data: Mapping[str, Any] | None = None
) -> Event:
    """Append to the agency's own chain."""
    return append(agency_chain_id(agency_id), actor, kind, summary, data)


def _storable(text: str) -> str:
    """A device's garbled reply must not stop the record: databases refuse NUL and lone surrogates."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()
