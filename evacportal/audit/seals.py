"""Sealing chains' heads."""

import logging
from collections.abc import Iterable

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from evacportal.audit import copies, keys
from evacportal.audit.hashing import timestamp
from evacportal.audit.models import Chain, Seal
from evacportal.audit.signing import Statement

logger = logging.getLogger(__name__)

BATCH = 200


def seal(chains: Iterable[Chain], reason: str) -> list[Statement]:
    """Seal each head as it was read. That needs no lock: a later event leaves the statement true."""
    key = keys.current()
    now = timestamp(timezone.now())
    made = {
        chain.pk: Statement(
            str(chain.uid), chain.agency_id, chain.head_seq, chain.head_hash, now, reason, key.public
        ).signed_by(key)
        for chain in chains
        if chain.head_seq
    }
    Seal.objects.bulk_create(Seal(chain_id=pk, seq=one.seq, line=one.line) for pk, one in made.items())
    transaction.on_commit(lambda: _copy(list(made.values())))
    return list(made.values())


def seal_what_has_moved(batches: int = 10) -> int:
    sealed = Seal.objects.filter(chain=OuterRef("pk"), seq__gte=OuterRef("head_seq"))
    moved = list(Chain.objects.filter(~Exists(sealed), head_seq__gt=0).order_by("-pk")[: batches * BATCH])
    for start in range(0, len(moved), BATCH):
        seal(moved[start : start + BATCH], "periodic")
    return len(moved)


def _copy(made: list[Statement]) -> None:
    try:
        copies.keep(made)
    except OSError as error:
        logger.error("A seal could not be copied; the scheduled check will try again. (%s)", error)
