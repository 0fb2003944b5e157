from typing import Any

from django.db import transaction
from django.utils.text import slugify

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Agency, Commission, Department, Role, User
from evacportal.audit import trail
from evacportal.common.errors import Forbidden, Invalid
from evacportal.rosters.actions.recording import administer, describe
from evacportal.rosters.actions.roles import add_role
from evacportal.rosters.validation import facts_of, validate

FIELDS = ("name", "slug", "time_zone", "require_totp", "allow_self_approval")


@transaction.atomic
def create_commission(
    name: str, *, actor: Actor, slug: str = "", administrator: User | None = None, **settings: Any
) -> Commission:
    """Its first administrator is the superuser who makes it, or whoever the installation names."""
    if actor.kind != "system" and not (actor.user and actor.user.is_superuser):
        raise Forbidden("Only a superuser of this installation can add a commission.")
    commission = Commission(name=name, slug=slug or slugify(name)[:50], **settings)
    _save(commission, None, actor)
    first = actor.user or administrator
    if first:
        add_role(first, commission, Role.ADMINISTRATOR, actor)
    return commission


@transaction.atomic
def create_department(
    commission: Agency, name: str, *, actor: Actor, slug: str = "", time_zone: str = "", **settings: Any
) -> Department:
    chain = administer(commission.pk, actor)
    if not commission.is_commission:
        raise Invalid(f"{commission} is a department. Choose a commission.", field="commission")
    department = Department(
        commission=commission,
        name=name,
        slug=slug or slugify(name)[:50],
        time_zone=time_zone or commission.time_zone,
        **settings,
    )
    trail.append_all(chain, _save(department, None, actor))
    if actor.user:
        # Added to, and not read afresh, because a token may have narrowed them.
        actor.user.grants[department.pk] = actor.user.grants[commission.pk]
    return department


@transaction.atomic
def save_agency(agency: Agency, *, actor: Actor) -> Agency:
    """Change a commission or a department that exists."""
    administer(agency.pk, actor)
    stored = Agency.objects.get(pk=agency.pk)
    if stored.commission_id != agency.commission_id:
        raise Invalid("A department stays with its commission.", field="commission")
    _save(agency, facts_of(stored, FIELDS), actor)
    return agency


def _save(agency: Agency, before: dict[str, Any] | None, actor: Actor) -> list[trail.NewEvent]:
    validate(agency)
    if Agency.objects.filter(slug__iexact=agency.slug).exclude(pk=agency.pk).exists():
        raise Invalid("That short name is taken. Choose another.", field="slug")
    agency.save()
    noun = "commission" if agency.is_commission else "department"
    events = describe(noun, agency, before, facts_of(agency, FIELDS), actor)
    trail.append_all(trail.lock(trail.agency_chain_id(agency.pk)), events)
    return events
