from django.db import transaction
from django.db.models import QuerySet

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Agency, Member, Membership, Role, User
from evacportal.audit import kinds
from evacportal.common.errors import Conflict, Invalid
from evacportal.rosters.actions.recording import administer


def people_known_to(user: User) -> QuerySet[User]:
    """Those who hold a role in an agency that `user` administers. Anyone else has to be invited."""
    held = Membership.objects.visible_to(user, Role.ADMINISTRATOR)
    return User.objects.filter(pk__in=held.values("user")).order_by("first_name", "last_name", "username")


@transaction.atomic
def grant_role(user: User, agency: Agency, role: str, *, actor: Actor) -> Membership:
    """Safe to repeat."""
    administer(agency.pk, actor)
    if role not in Role.values:
        raise Invalid(f"Choose one of these roles: {', '.join(Role.values)}.", field="role")
    if actor.user and actor.user != user and not people_known_to(actor.user).filter(pk=user.pk).exists():
        raise Invalid("Invite this person first: they hold no role in your agencies.", field="user")
    return add_role(user, agency, Role(role), actor)


def add_role(user: User, agency: Agency, role: Role, actor: Actor) -> Membership:
    """For actions that have made their own check."""
    membership, created = Membership.objects.get_or_create(user=user, agency=agency, role=role)
    if created:
        vars(user).pop("grants", None)
        summary = f"{actor.name} gave {user} the role of {role.label.lower()} in {agency}."
        kinds.ROLE_GRANTED.record(agency.pk, actor, summary, _facts(membership))
    return membership


@transaction.atomic
def revoke_role(membership: Membership, *, actor: Actor) -> None:
    agency = membership.agency
    user = membership.user
    role = Role(membership.role)
    administer(agency.pk, actor)
    others = agency.memberships.filter(role=role, user__is_active=True).exclude(user=user)
    if role == Role.ADMINISTRATOR and agency.is_commission and not others.exists():
        raise Conflict(
            f"{user} is the only administrator of {agency}. Give someone else that role first.",
            code="last_administrator",
        )
    if not Membership.objects.filter(pk=membership.pk).delete()[0]:
        return
    # A roster must not go on naming the sign-in of someone who has left.
    still_in = User.objects.get(pk=user.pk).agency_ids()
    Member.objects.filter(user=user).exclude(department__in=still_in).update(user=None)
    summary = f"{actor.name} took the role of {role.label.lower()} in {agency} from {user}."
    kinds.ROLE_REVOKED.record(agency.pk, actor, summary, _facts(membership))


def _facts(membership: Membership) -> kinds.RoleData:
    user = membership.user
    return {
        "membership": membership.pk,
        "person": str(user),
        "username": user.username,
        "role": membership.role,
    }
