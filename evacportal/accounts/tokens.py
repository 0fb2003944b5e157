"""API tokens: each acts as one user, in one agency, with some of that user's roles."""

import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from evacportal.accounts.credentials import checked_roles, digest_of
from evacportal.accounts.models import Token
from evacportal.accounts.second_factor import must_enrol
from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role, User
from evacportal.audit import kinds
from evacportal.audit.hashing import timestamp
from evacportal.common import sql
from evacportal.common.errors import Forbidden, Invalid
from evacportal.rosters.validation import validate

PREFIX = "evp_"
USUAL_LIFE = timedelta(days=365)
LONGEST_LIFE = timedelta(days=731)
SYSTEM_ROLES = (Role.DISPATCHER, Role.SAFETY_OFFICER, Role.MEMBER)


@transaction.atomic
def issue_token(
    user: User,
    agency: Agency,
    roles: Iterable[str],
    *,
    name: str,
    actor: Actor,
    expires_at: datetime | None = None,
    scope: str = Token.Scope.FULL,
) -> str:
    """Returns the secret, which cannot be read again. Without `expires_at` it lasts a year."""
    if actor.kind != "system" and actor.user != user:
        raise Forbidden("A token acts in its owner's name, so only they can make it.")
    owner = actor.user or User.objects.get(pk=user.pk)
    token = Token(user=owner, agency=agency, roles=checked_roles(roles), name=name, scope=scope)
    lacking = [Role(role).label.lower() for role in token.roles if not owner.holds(agency.pk, role)]
    if lacking:
        raise Invalid(f"{owner} is not {' or '.join(lacking)} of {agency}.", field="roles")
    if actor.user and must_enrol(owner):
        raise Forbidden("Your agency requires an authenticator app. Set one up first.")
    return _issue(token, expires_at, actor)


@transaction.atomic
def issue_system_token(
    agency: Agency,
    roles: Iterable[str],
    *,
    name: str,
    actor: Actor,
    expires_at: datetime | None = None,
    scope: str = Token.Scope.FULL,
) -> tuple[Token, str]:
    """For CAD and the like: it acts under its own name, and outlasts the person who made it."""
    require(actor, agency.pk, Role.ADMINISTRATOR)
    token = Token(agency=agency, roles=checked_roles(roles), name=name, scope=scope, for_system=True)
    if not set(token.roles) <= set(SYSTEM_ROLES):
        raise Invalid("Only a person can administer, approve or command.", field="roles")
    validate(token, without=("digest", "hint", "expires_at"))
    # With no password, address or role of its own, this user can never sign in.
    token.user = User.objects.create_user(
        f"system-{secrets.token_hex(8)}", first_name=f"{token.name} (system)"
    )
    return token, _issue(token, expires_at, actor)


def _issue(token: Token, expires_at: datetime | None, actor: Actor) -> str:
    now = timezone.now()
    secret = PREFIX + secrets.token_urlsafe(32)
    token.digest = digest_of(secret)
    token.hint = secret[-4:]
    token.expires_at = expires_at or now + USUAL_LIFE
    if not now < token.expires_at <= now + LONGEST_LIFE:
        raise Invalid("A token must expire in the future, within two years.", field="expires_at")
    validate(token)
    token.save()
    summary = f"{actor.name} made the API token “{token.name}” ({token.role_names})."
    kinds.TOKEN_ISSUED.record(token.agency_id, actor, summary, _facts(token))
    return secret


@transaction.atomic
def revoke_token(token: Token, *, actor: Actor) -> None:
    if actor.user != token.user:
        require(actor, token.agency_id, Role.ADMINISTRATOR)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        summary = f"{actor.name} revoked the API token “{token.name}” of {token.user}."
        kinds.TOKEN_REVOKED.record(token.agency_id, actor, summary, _facts(token))


def _facts(token: Token) -> kinds.TokenData:
    return {
        "token": token.pk,
        "name": token.name,
        "username": token.user.username,
        "roles": token.roles,
        "scope": token.scope,
        "expires_at": timestamp(token.expires_at),
    }


def token_for(secret: str) -> Token | None:
    """The live token, whose `user` holds only what both the token and the person hold now.

    Every order by API passes through here: three reads, and no write.
    """
    live = "t.digest = %s AND t.revoked_at IS NULL AND t.expires_at > %s AND r.is_active"
    found = sql.select(Token, live, digest_of(secret), timezone.now(), related="user")
    if not found:
        return None
    token = found[0]
    user = token.user
    within = sql.rows("SELECT id FROM agencies_agency WHERE %s IN (id, commission_id)", token.agency_id)
    reach = [agency for (agency,) in within]
    roles = frozenset(token.roles)
    held = {agency: roles if token.for_system else roles & user.grants.get(agency, set()) for agency in reach}
    user.grants = {agency: kept for agency, kept in held.items() if kept}
    user.is_superuser = False
    return token
