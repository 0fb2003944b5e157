"""What happens to a person's own account, and how it is restored when they are locked out."""

from collections.abc import Mapping
from typing import Any

from allauth.account.models import EmailAddress
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.urls import reverse

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Role, User
from evacportal.audit import kinds, trail
from evacportal.common.errors import Forbidden
from evacportal.rosters.validation import validate

DETAILS = ("first_name", "last_name", "email")


class ResetKeys(PasswordResetTokenGenerator):
    """A link dies when its person's roles change: whoever issued it may not be entitled to the new ones."""

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        roles = sorted(user.memberships.values_list("agency", "role"))
        return f"{super()._make_hash_value(user, timestamp)}{roles}{user.is_superuser}"


@transaction.atomic
def record(user: User, actor: Actor, kind: str, summary: str, data: Mapping[str, Any] | None = None) -> None:
    """Append to the trail of each agency where the person holds a role, in one order to avoid a deadlock."""
    for agency_id in sorted(set(user.memberships.values_list("agency", flat=True))):
        trail.record(agency_id, actor, kind, summary, {"username": user.username, **(data or {})})


@transaction.atomic
def change_details(user: User, *, actor: Actor, **details: str) -> None:
    if actor.kind != "system" and actor.user != user:
        raise Forbidden("Only its owner can change an account.")
    stored = User.objects.get(pk=user.pk)
    before = {name: getattr(stored, name) for name in DETAILS}
    for name in DETAILS:
        setattr(stored, name, details.get(name, before[name]))
    stored.email = stored.email.lower()
    validate(stored, without=("password", "username"))
    after = {name: getattr(stored, name) for name in DETAILS}
    if after != before:
        stored.save(update_fields=DETAILS)
        EmailAddress.objects.filter(user=user).delete()  # A former address must not get a reset link.
        summary = f"{actor.name} changed the name or e-mail address of the account {stored.username}."
        record(user, actor, kinds.ACCOUNT_CHANGED, summary, {"before": before, "after": after})


def may_restore(user: User, actor: Actor) -> bool:
    """Whoever restores an account could take it over, so it must reach nowhere that they do not."""
    if actor.kind == "system":
        return True
    if actor.user is None or actor.user == user or user.is_superuser:
        return False
    theirs = set(user.memberships.values_list("agency", flat=True))
    return bool(theirs) and theirs <= set(actor.user.agency_ids(Role.ADMINISTRATOR))


@transaction.atomic
def restore_access(user: User, *, actor: Actor, remove_authenticator: bool = False) -> str:
    """Returns a link, good for one use, at which the person chooses a new password."""
    if not may_restore(user, actor):
        raise Forbidden("Ask whoever runs this installation to restore this account.")
    if remove_authenticator and Authenticator.objects.filter(user=user).delete()[0]:
        record(
            user, actor, kinds.AUTHENTICATOR_REMOVED, f"{actor.name} removed the authenticator app of {user}."
        )
    record(user, actor, kinds.RESET_LINK_ISSUED, f"{actor.name} made a password reset link for {user}.")
    return reset_link(user)


def reset_link(user: User) -> str:
    arguments = [user_pk_to_url_str(user), ResetKeys().make_token(user)]
    return settings.BASE_URL + reverse("account_reset_password_from_key", args=arguments)
