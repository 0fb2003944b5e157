"""The only way into an agency. An invitation is a link: whoever opens it brings an account, or makes one.

No account is ever looked up by its e-mail address, so inviting tells an administrator nothing about who
else uses the installation, and gives them no hold on anyone's account.
"""

import secrets
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from evacportal.accounts import mail, second_factor
from evacportal.accounts.credentials import checked_roles, digest_of
from evacportal.accounts.models import Invitation
from evacportal.agencies.access import SYSTEM, Actor, require
from evacportal.agencies.models import Agency, Member, Role, User
from evacportal.audit import kinds, trail
from evacportal.common.errors import Conflict, Forbidden, Invalid
from evacportal.rosters.actions.recording import administer
from evacportal.rosters.actions.roles import add_role
from evacportal.rosters.validation import validate

LIFE = timedelta(days=7)


@transaction.atomic
def invite(
    agency: Agency, roles: Iterable[str], *, name: str, actor: Actor, email: str = ""
) -> tuple[Invitation, str]:
    """Returns the invitation and its link, which cannot be read again."""
    require(actor, agency.pk, Role.ADMINISTRATOR)
    secret = secrets.token_urlsafe(32)
    invitation = Invitation(
        agency=agency,
        roles=checked_roles(roles),
        name=name,
        email=email.lower(),
        invited_by=actor.user,
        digest=digest_of(secret),
        expires_at=timezone.now() + LIFE,
    )
    validate(invitation)
    invitation.save()
    summary = f"{actor.name} invited {invitation.name} as {invitation.role_names}."
    kinds.INVITATION_ISSUED.record(agency.pk, actor, summary, _facts(invitation))
    link = settings.BASE_URL + reverse("accounts:invitation", args=[secret])
    context = {"invitation": invitation, "inviter": actor.name, "link": link, "days": LIFE.days}
    mail.send(invitation.email, f"Join {agency} on evacportal", "accounts/mail/invitation.txt", context)
    return invitation, link


@transaction.atomic
def revoke_invitation(invitation: Invitation, *, actor: Actor) -> None:
    administer(invitation.agency_id, actor)
    invitation.refresh_from_db()
    if invitation.accepted_at:
        raise Conflict("This invitation has been accepted. Take the person's roles away instead.")
    if not invitation.revoked_at:
        invitation.revoked_at = timezone.now()
        invitation.save(update_fields=["revoked_at"])
        summary = f"{actor.name} withdrew the invitation to {invitation.name}."
        kinds.INVITATION_REVOKED.record(invitation.agency_id, actor, summary, _facts(invitation))


def open_invitation(digest: str) -> Invitation | None:
    invitation = Invitation.objects.filter(digest=digest).select_related("agency", "invited_by").first()
    return invitation if invitation and invitation.state == "active" else None


@transaction.atomic
def accept_invitation(invitation: Invitation, user: User) -> None:
    """`user` is the signed-in person, or an unsaved one whose password is already hashed."""
    agency = invitation.agency
    trail.lock(trail.agency_chain_id(agency.pk))
    if open_invitation(invitation.digest) is None:
        raise Conflict("This invitation is no longer open. Ask for a new one.")
    if user.pk is None:
        validate(user)
        if User.objects.filter(username__iexact=user.username).exists():
            raise Invalid("Choose another username.", field="username")
        user.save()
    elif second_factor.required_in([agency.pk]) and not second_factor.is_enrolled(user):
        raise Forbidden(f"{agency} requires an authenticator app. Set one up, then open this link again.")
    Invitation.objects.filter(pk=invitation.pk).update(accepted_at=timezone.now())
    actor = Actor.person(user)
    data: kinds.InvitationAccepted = {**_facts(invitation), "username": user.username}
    if invitation.email:
        entries = Member.objects.filter(department=agency.pk, email__iexact=invitation.email, user=None)
        if len(ids := list(entries.values_list("pk", flat=True))) == 1:  # A family may share an address.
            entries.update(user=user)
            data["member"] = ids[0]
    summary = f"{user} accepted the invitation to {invitation.name}."
    kinds.INVITATION_ACCEPTED.record(agency.pk, actor, summary, data)
    sender = Actor.person(invitation.invited_by) if invitation.invited_by else SYSTEM
    for role in invitation.roles:
        add_role(user, agency, Role(role), sender)


def _facts(invitation: Invitation) -> kinds.InvitationData:
    return {
        "invitation": invitation.pk,
        "name": invitation.name,
        "email": invitation.email,
        "roles": invitation.roles,
    }
