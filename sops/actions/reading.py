"""Proving that a version was read."""

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Role
from evacportal.common.errors import Conflict, Forbidden
from sops import kinds
from sops.actions._shared import cite, lock, record
from sops.library import notices, readership
from sops.models import Acknowledgement, Version


@transaction.atomic
def acknowledge_version(version: Version, *, actor: Actor) -> Acknowledgement:
    """Saying so twice changes nothing."""
    if not actor.user or not Version.objects.readable_by(actor.user).filter(pk=version.pk).exists():
        raise Forbidden("Only a member of the agency can acknowledge its procedures.")
    lock(version)
    _require_current(version)
    acknowledgement, new = version.acknowledgements.get_or_create(user=actor.user)
    if new:
        record(version, actor, kinds.VERSION_ACKNOWLEDGED, f"Acknowledged {version.label}.")
    return acknowledgement


def remind_readers(version: Version, *, actor: Actor) -> int:
    """Ask those outstanding in the actor's agencies to read it, at most once a day. Returns how many."""
    groups = readership.of_version(version, actor.user.agency_ids(Role.ADMINISTRATOR) if actor.user else [])
    if not groups:
        raise Forbidden("This needs the role of administrator in an agency that this version binds.")
    _require_current(version)
    key = f"read:{version.pk}:{timezone.now():%Y-%m-%d}"
    reminded = 0
    for group in groups:
        with transaction.atomic():
            count = notices.please_read(version, group.remindable, key)
            if count:
                summary = f"Queued a reminder to read {version.label}, for {count} outstanding."
                kinds.READERS_REMINDED.record(group.agency.pk, actor, summary, cite(version))
        reminded += count
    return reminded


def _require_current(version: Version) -> None:
    if not version.is_current:
        status = version.status.label.lower()
        raise Conflict(
            f"{version.label} is not for reading now: its status is {status}.", code="wrong_status"
        )
