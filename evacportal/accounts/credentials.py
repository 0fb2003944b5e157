"""What tokens and invitations share."""

import hashlib
from collections.abc import Iterable

from evacportal.agencies.models import Role
from evacportal.common.errors import Invalid


def digest_of(secret: str) -> str:
    """The secrets are long and random, so a fast hash is enough, and an order does not wait for it."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def checked_roles(roles: Iterable[str]) -> list[str]:
    wanted = set(roles)
    if not wanted or not wanted <= set(Role.values):
        raise Invalid(f"Choose one or more of these roles: {', '.join(Role.values)}.", field="roles")
    return [role for role in Role.values if role in wanted]
