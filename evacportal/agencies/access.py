"""Who is acting, and whether they may."""

from dataclasses import dataclass
from typing import Any, Literal

from django.core.exceptions import PermissionDenied

from evacportal.agencies.models import Role, User
from evacportal.common.errors import Forbidden

# Those who look after a department's readiness, and those who may read its after-action reviews.
STAFF = (Role.ADMINISTRATOR, Role.DISPATCHER, Role.COMMANDER, Role.SAFETY_OFFICER)
REVIEW_READERS = (Role.SAFETY_OFFICER, Role.ADMINISTRATOR, Role.COMMANDER)


@dataclass(frozen=True)
class Actor:
    """A person, a device, the engine or the installation itself. Never null."""

    kind: Literal["person", "device", "engine", "system"]
    name: str
    user: User | None = None

    @classmethod
    def person(cls, user: User) -> "Actor":
        return cls("person", str(user), user)


ENGINE = Actor("engine", "Portal")  # In a fireground log, "Engine" would read as an apparatus.
SYSTEM = Actor("system", "System")


def user_of(request: Any) -> User:
    """The signed-in user of a page or API request."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def actor_of(request: Any) -> Actor:
    return Actor.person(user_of(request))


def require(actor: Actor, agency_id: int, *roles: Role) -> None:
    """Refuse unless the actor holds one of `roles` (or any role, if none is named) in the agency."""
    if actor.kind in {"engine", "system"} or (actor.user and actor.user.holds(agency_id, *roles)):
        return
    needed = " or ".join(role.label.lower() for role in roles) or "member"
    raise Forbidden(f"This needs the role of {needed} in that agency. Ask its administrator.")
