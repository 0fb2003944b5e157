import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.audit import blobs
from evacportal.audit.hashing import canonical
from evacportal.audit.trail import Kind, NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import kinds
from incidents.models import Incident
from incidents.review.models import Conclusion

MAX_TEXT = 10_000


def entry(
    actor: Actor, kind: Kind[kinds.Filed], summary: str, content: Mapping[str, Any], files: Sequence[str] = ()
) -> NewEvent:
    """The words go into a file that the event cites: every member, and every guest, can read the trail.

    The salt keeps them from testing guesses against the hash.
    """
    digest = blobs.store(canonical({"kind": kind, "salt": secrets.token_hex(16), **content}).encode())
    return kind.new(actor, summary, {"record": digest, "files": [digest, *files]})


def by(actor: Actor) -> dict[str, Any]:
    return {"author": actor.name, "created_at": timezone.now()}


def prose(text: str, field: str = "text", *, needed: str = "") -> str:
    lines = text.replace("\t", " ").splitlines()
    text = (
        "\n".join(line.replace("\0", "").rstrip() for line in lines).encode(errors="replace").decode().strip()
    )
    if needed and not text:
        raise Invalid(needed, field=field)
    if len(text) > MAX_TEXT:
        raise Invalid(f"Keep this to {MAX_TEXT:,} characters, and attach the rest as a file.", field=field)
    return text


def is_signed_off(incident: Incident) -> bool:
    return incident.conclusions.filter(kind=Conclusion.Kind.SIGN_OFF).exists()


def require_unsigned(incident: Incident) -> None:
    if is_signed_off(incident):
        raise Conflict("This review is signed off. Write an addendum instead.", code="signed_off")
