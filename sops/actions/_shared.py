"""What the library's actions have in common."""

from datetime import datetime
from typing import Any

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Agency
from evacportal.audit import trail
from evacportal.common.errors import Conflict, Invalid
from evacportal.common.text import local_time
from sops import kinds
from sops.models import MAX_REMARK, Procedure, Review, Version


def lock_agency(agency_id: int) -> None:
    """Every change to an agency's library ends in its chain, so the chain's lock orders them all."""
    trail.lock(trail.agency_chain_id(agency_id))


def lock(version: Version) -> None:
    """Wait for other writers, then bring the version up to date."""
    lock_agency(version.procedure.agency_id)
    version.refresh_from_db()
    version.procedure.refresh_from_db()


def require_open(version: Version) -> None:
    if not version.is_open:
        raise Conflict(
            f"{version.label} is {version.status.label.lower()} and cannot change. Start a new version.",
            code="version_closed",
        )


def require_unchanged(version: Version, seen: str, seen_reason: str | None = None) -> None:
    if seen != version.content_hash or seen_reason not in (None, version.reason):
        raise Conflict(
            f"{version.label} was changed after you opened it. Look at the newer content first.",
            code="stale",
        )


def remark(text: str, *, field: str = "text", needed: str = "") -> str:
    text = text.replace("\r\n", "\n").replace("\0", "").strip()
    if needed and not text:
        raise Invalid(needed, field=field)
    if len(text) > MAX_REMARK:
        raise Invalid(f"Keep this to {MAX_REMARK:,} characters; it has {len(text):,}.", field=field)
    return text


def note(version: Version, actor: Actor, decision: Review.Decision, text: str = "", **more: Any) -> Review:
    return version.reviews.create(
        user=actor.user,
        name=actor.name,
        decision=decision,
        text=text,
        content_hash=version.content_hash,
        **more,
    )


def cite(version: Version) -> kinds.VersionData:
    return {
        "procedure": version.procedure_id,
        "version": version.pk,
        "label": version.label,
        "content_hash": version.content_hash,
    }


def record(version: Version, actor: Actor, kind: str, summary: str, **data: Any) -> None:
    trail.record(version.procedure.agency_id, actor, kind, summary, {**cite(version), **data})


def record_procedure(procedure: Procedure, actor: Actor, kind: str, summary: str, **data: Any) -> None:
    cited = {"procedure": procedure.pk, "label": str(procedure)}
    trail.record(procedure.agency_id, actor, kind, summary, cited | data)


def local(moment: datetime, agency: Agency) -> str:
    return local_time(moment, agency.zone)
