"""Checking the chains in the database against their own hashes, their seals and the seals' copies."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from django.db.models import QuerySet

from evacportal.audit import copies, keys
from evacportal.audit.hashing import GENESIS
from evacportal.audit.models import Chain, Event, Seal
from evacportal.audit.reading import events_of
from evacportal.audit.signing import Statement


@dataclass(frozen=True)
class Break:
    chain: str
    agency: int
    seq: int  # The first event that cannot be trusted.
    what: str

    def __str__(self) -> str:
        return f"Trail {self.chain}: {self.what}"


@dataclass
class Outcome:
    chains: int = 0
    events: int = 0
    seals: int = 0
    breaks: list[Break] = field(default_factory=list)
    uncopied: list[Statement] = field(default_factory=list)


def _deleted_incidents(chains: QuerySet[Chain]) -> Iterable[Break]:
    for chain in chains.filter(kind=Chain.Kind.INCIDENT, incident=None):
        yield Break(str(chain.uid), chain.agency_id, 0, "its incident was deleted.")


# Checks of what a chain belongs to.
OWNER_CHECKS: list[Callable[[QuerySet[Chain]], Iterable[Break]]] = [_deleted_incidents]


def seals_of(chain: Chain) -> list[Statement]:
    """Every seal of the chain up to the head that was read, and any whose event is no longer there.

    The copies count as much as the rows, so that a rewritten database is detected.
    """
    found = {*copies.read(str(chain.uid)), *_stored(Seal.objects.filter(chain=chain))}
    head_now = Chain.objects.values_list("head_seq", flat=True).get(pk=chain.pk)
    kept = [seal for seal in found if not chain.head_seq < seal.seq <= head_now]
    return sorted(kept, key=lambda seal: (seal.seq, seal.at))


def check_chain(chain: Chain, events: Iterable[Event], seals: Sequence[Statement]) -> Break | None:
    """`events` runs to the chain's head as it was read; `seals` come from `seals_of`."""
    return _check(chain, events, seals, _trusted(copies.read(str(chain.uid))))


def check_shard(shard: str, outcome: Outcome) -> None:
    # Seals are read before heads: one made in between would look like a cut tail.
    copied = set(copies.read(shard))
    bounds = [uuid.UUID(shard + digit * 30) for digit in "0f"]
    chains = Chain.objects.filter(uid__range=bounds)
    if not (copied or chains.exists()):
        return
    seals: defaultdict[str, list[Statement]] = defaultdict(list)
    for seal in copied.union(_stored(Seal.objects.filter(chain__in=chains))):
        seals[seal.chain].append(seal)
    present = list(chains)
    trusted = _trusted(copied) if present else set()
    for chain in present:
        own = seals.pop(str(chain.uid), [])
        outcome.chains += 1
        outcome.events += chain.head_seq
        outcome.seals += len(own)
        broken = _check(chain, events_of(chain.pk, chain.head_seq), own, trusted)
        if broken:
            outcome.breaks.append(broken)
        else:
            outcome.uncopied += [seal for seal in own if seal not in copied]
    for uid, orphans in seals.items():
        last = max(orphans, key=lambda seal: seal.seq)
        what = f"the whole trail is gone. It had {last.seq} events when it was sealed at {last.at}."
        outcome.breaks.append(Break(uid, last.agency, 1, what))
    for check in OWNER_CHECKS if present else ():
        outcome.breaks += check(chains)


def _stored(rows: QuerySet[Seal]) -> list[Statement]:
    return [seal for line in rows.values_list("line", flat=True) if (seal := Statement.parse(line))]


def _trusted(copied: Iterable[Statement]) -> set[str]:
    """A key in the copies was this installation's when they were written, even if it has since been lost."""
    return keys.trusted() | {seal.key for seal in copied}


def _check(
    chain: Chain, events: Iterable[Event], seals: Sequence[Statement], trusted: set[str]
) -> Break | None:
    fault = _first_fault(chain, events, [seal for seal in seals if seal.is_genuine], trusted, len(seals))
    return Break(str(chain.uid), chain.agency_id, *fault) if fault else None


def _first_fault(
    chain: Chain, events: Iterable[Event], seals: Sequence[Statement], trusted: set[str], count: int
) -> tuple[int, str] | None:
    sealed: defaultdict[int, set[str]] = defaultdict(set)
    for seal in seals:
        sealed[seal.seq].add(seal.hash)
    seq = 0
    head = GENESIS
    proven = 0
    for event in events:
        seq += 1
        if event.seq != seq:
            return seq, f"event {seq} is missing."
        if not _is_whole(event, chain):
            return seq, f"event {seq} was changed."
        if event.prev != head:
            return max(seq - 1, 1), f"event {seq} does not follow event {seq - 1}; one was rewritten."
        head = event.hash
        if seq in sealed:
            if sealed[seq] != {head}:
                return proven + 1, f"it was rewritten somewhere from event {proven + 1} to event {seq}."
            proven = seq
    if seq < (last := max(chain.head_seq, *sealed, 0)):
        return seq + 1, f"its tail was cut: event {seq + 1} and all after it, to event {last}, are missing."
    if head != chain.head_hash:
        return seq, f"event {seq} is not the one that was last appended."
    if _has_events_past_its_head(chain):
        return seq + 1, f"event {seq + 1} was added from outside the portal."
    if len(seals) < count:
        return 0, "one of its seals is forged or damaged."
    stranger = next((seal for seal in seals if seal.key not in trusted), None)
    if stranger:
        return 0, f"event {stranger.seq} is sealed with an unknown key, {stranger.fingerprint}."
    return None


def _is_whole(event: Event, chain: Chain) -> bool:
    try:
        return event.is_whole(chain.uid)
    except (ValueError, TypeError, AttributeError):  # Its data is no longer JSON, or its time no time.
        return False


def _has_events_past_its_head(chain: Chain) -> bool:
    head_now = Chain.objects.filter(pk=chain.pk).values("head_seq")
    return Event.objects.filter(chain=chain.pk, seq__gt=head_now[:1]).exists()
