import hashlib
import json
import uuid
from contextlib import suppress
from functools import cached_property
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

from django.db import models

from evacportal.agencies.models import Agency, ScopedManager
from evacportal.audit.hashing import GENESIS, canonical, event_hash, timestamp


class Chain(models.Model):
    """One trail: an incident's, or an agency's own. Writers queue on this row, so it never forks."""

    class Kind(models.TextChoices):
        AGENCY = "agency"
        INCIDENT = "incident"

    agency_path = "agency"

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    kind = models.CharField(max_length=10, choices=Kind)
    agency = models.ForeignKey(Agency, on_delete=models.PROTECT, related_name="chains")
    head_seq = models.PositiveIntegerField(default=0)
    head_hash = models.CharField(max_length=64, default=GENESIS)

    objects = ScopedManager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["agency"], condition=models.Q(kind="agency"), name="one_agency_chain"
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} trail {self.uid}"


class Event(models.Model):
    """A row makes sense alone: it holds names as they were, and no foreign key to a person or a unit."""

    agency_path = "chain__agency"

    chain = models.ForeignKey(Chain, on_delete=models.PROTECT, related_name="events", db_index=False)
    seq = models.PositiveIntegerField()
    at = models.DateTimeField("happened at")
    recorded_at = models.DateTimeField()
    kind = models.CharField(max_length=60)
    actor = models.TextField()
    actor_kind = models.CharField(max_length=10)
    actor_id = models.BigIntegerField(null=True, blank=True)
    summary = models.TextField()
    # Text and not a JSON column: PostgreSQL would respell its numbers, and the hash would no longer match.
    payload = models.TextField()
    prev = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    objects = ScopedManager()

    class Meta:
        ordering = ["chain_id", "seq"]
        constraints = [models.UniqueConstraint(fields=["chain", "seq"], name="event_numbered_once")]

    def __str__(self) -> str:
        return self.summary

    @cached_property
    def data(self) -> dict[str, Any]:
        return json.loads(self.payload)

    @property
    def readable_data(self) -> dict[str, Any]:
        """Even of a row that was tampered with, which must still be shown and exported."""
        with suppress(ValueError):
            if isinstance(self.data, dict):
                return self.data
        self.data = {"unreadable": self.payload}
        return self.data

    def as_record(self, chain_uid: uuid.UUID) -> dict[str, Any]:
        """The event as it is hashed and exported."""
        return {
            "chain": str(chain_uid),
            "seq": self.seq,
            "at": timestamp(self.at),
            "recorded_at": timestamp(self.recorded_at),
            "kind": self.kind,
            "actor": self.actor,
            "actor_kind": self.actor_kind,
            "actor_id": self.actor_id,
            "summary": self.summary,
            "data": self.readable_data,
            "prev": self.prev,
            "hash": self.hash,
        }

    def is_whole(self, chain_uid: uuid.UUID) -> bool:
        """Whether it still has the hash that it was given."""
        return bool(self._as_stored(chain_uid)) or event_hash(self.as_record(chain_uid)) == self.hash

    def as_line(self, chain_uid: uuid.UUID) -> str:
        """`as_record`, in canonical JSON."""
        return self._as_stored(chain_uid) or canonical(self.as_record(chain_uid))

    def _as_stored(self, chain_uid: uuid.UUID) -> str:
        """The payload is canonical already, which spares encoding it again. The hash proves the result."""
        actor_id = "null" if self.actor_id is None else self.actor_id
        before = (
            f'{{"actor":{quoted(self.actor)},"actor_id":{actor_id},"actor_kind":{quoted(self.actor_kind)},'
            f'"at":"{timestamp(self.at)}","chain":"{chain_uid}","data":{self.payload},'
        )
        after = (
            f'"kind":{quoted(self.kind)},"prev":{quoted(self.prev)},'
            f'"recorded_at":"{timestamp(self.recorded_at)}","seq":{self.seq},"summary":{quoted(self.summary)}}}'
        )
        proven = hashlib.sha256((before + after).encode()).hexdigest() == self.hash
        return f'{before}"hash":"{self.hash}",{after}' if proven else ""


class Seal(models.Model):
    """A signed statement of where a chain's head stood. `line` is that statement, as it is exported."""

    agency_path = "chain__agency"

    chain = models.ForeignKey(Chain, on_delete=models.PROTECT, related_name="seals", db_index=False)
    seq = models.PositiveIntegerField()
    line = models.TextField()

    objects = ScopedManager()

    class Meta:
        indexes = [models.Index(fields=["chain", "seq"], name="seal_by_chain")]

    def __str__(self) -> str:
        return f"Seal of event {self.seq}"


class RetiredKey(models.Model):
    """The public half of an earlier seal key, vouched for by the key that replaced it."""

    public = models.CharField(max_length=64)
    successor = models.CharField(max_length=64)
    signature = models.CharField(max_length=128)
    retired_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.public


class Blob(models.Model):
    """A file, named by its SHA-256. It is in the database so that hosts need share no disk."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256


class Alarm(models.Model):
    """A fault that stands on every page until it is cleared, and that administrators are mailed once."""

    agency_path = "agency"

    agency = models.ForeignKey(Agency, on_delete=models.CASCADE, related_name="alarms")
    key = models.CharField(max_length=120)
    message = models.TextField()
    raised_at = models.DateTimeField()
    mailed_at = models.DateTimeField(null=True, blank=True)
    cleared_at = models.DateTimeField(null=True, blank=True)

    objects = ScopedManager()

    class Meta:
        ordering = ["-raised_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["agency", "key"], condition=models.Q(cleared_at=None), name="alarm_stands_once"
            )
        ]

    def __str__(self) -> str:
        return self.message
