"""The demo's five departments, with plainly fictional people, made through the real actions."""

import json
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone

from evacportal.accounts.tokens import issue_token, token_for
from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import Agency, Commission, Department, Member, Role, Unit, UnitKind, User
from evacportal.rosters import actions as rosters
from evacportal.settings import env
from hardware.demo import equip
from incidents.demo.history import add_past_incidents
from sops import actions as library
from sops import examples
from sops.library import effects
from sops.models import Version
from sops.signals.spec import HornPattern

PEOPLE = {
    Role.ADMINISTRATOR: ("admin", "Ada", "Placeholder"),
    Role.APPROVER: ("approver", "Abe", "Specimen"),
    Role.DISPATCHER: ("dispatcher", "Dee", "Example"),
    Role.COMMANDER: ("commander", "Cal", "Makebelieve"),
    Role.SAFETY_OFFICER: ("safety_officer", "Sam", "Sample"),
    Role.MEMBER: ("member", "Mo", "Madeup"),
}
UNITS = (
    ("Demo Engine 1", UnitKind.ENGINE, 4),
    ("Demo Engine 2", UnitKind.ENGINE, 3),
    ("Demo Ladder 1", UnitKind.LADDER, 4),
    ("Demo Rescue 1", UnitKind.RESCUE, 2),
)
CHANNELS = ("Demo Fireground", "Demo Tac 2")
VARYING = "mlfd"  # The department with a local variant.
IN_FORCE_FOR = timedelta(days=120)  # Longer ago than the oldest of the past incidents.


def seed() -> dict[str, Any]:
    """Safe to repeat: a second start keeps the data, the password and the tokens."""
    password = env.secret("EVACPORTAL_DEMO_PASSWORD", "demo-password")[:16]
    if not Commission.objects.filter(slug="demo").exists():
        _populate(make_password(password))
    add_past_incidents()
    path = settings.KEYS_DIR / "demo-tokens.json"
    known = json.loads(path.read_text()) if path.exists() else {}
    departments = {
        department.slug: _access(department, known.get(department.slug, {}).get("tokens", {}))
        for department in Department.objects.filter(slug__in=examples.SLUGS)
    }
    path.touch(mode=0o600)
    path.write_text(json.dumps(departments))
    return {"departments": departments, "password": password}


@transaction.atomic
def _populate(password_hash: str) -> None:
    commission = rosters.create_commission(
        "Demo Fire Commission", actor=SYSTEM, slug="demo", time_zone="America/New_York"
    )
    roles = (Role.ADMINISTRATOR, Role.APPROVER, Role.DISPATCHER, Role.SAFETY_OFFICER)
    county = {role: Actor.person(_person(commission, role, password_hash)) for role in roles}
    for slug in examples.SLUGS:
        about = examples.about(slug)
        department = rosters.create_department(
            commission, about.name, actor=SYSTEM, slug=slug, time_zone=about.time_zone
        )
        people = {role: _person(department, role, password_hash) for role in PEOPLE}
        units = [
            rosters.save_unit(Unit(department=department, name=name, kind=kind, crew_size=size), actor=SYSTEM)
            for name, kind, size in UNITS
        ]
        officer = people[Role.MEMBER]
        rosters.save_member(
            Member(department=department, name=str(officer), rank="Captain", unit=units[0], user=officer),
            actor=SYSTEM,
        )
        equip(department, units, CHANNELS)
        author = people[Role.ADMINISTRATOR]
        approver = people[Role.APPROVER]
        since = timezone.now() - IN_FORCE_FOR
        version = library.install_example(
            department, slug, author=author, approver=approver, effective_at=since
        )
        library.configure_procedure(version.procedure, actor=SYSTEM, share_signals=True)
    _add_county_procedure(commission, county[Role.ADMINISTRATOR], county[Role.APPROVER])


def _add_county_procedure(commission: Commission, author: Actor, approver: Actor) -> None:
    """With a local variant in one department, which backs the withdrawal with its horns."""

    def put_in_force(version: Version) -> None:
        library.submit_version(version, actor=author)
        confirmed = [caution.code for caution in effects.of_issuing(version, timezone.now()).cautions]
        library.approve_version(version, actor=approver, seen=version.content_hash, confirmed=confirmed)
        library.issue_version(version, actor=author, confirmed=[])

    county = library.start_draft(commission, examples.county(), actor=author)
    put_in_force(county)
    library.configure_procedure(county.procedure, actor=author, allow_variants=True, share_signals=True)
    variant = library.start_variant(county.procedure, Department.objects.get(slug=VARYING), actor=author)
    withdraw, *others = variant.spec.signals
    withdraw = replace(withdraw, horn=HornPattern((1,), cycles=5, rest=1))
    text = f"{variant.spec.text}\n\nHere, apparatus back a withdrawal with 1 s on, 1 s off for 10 s."
    spec = replace(variant.spec, text=text, signals=(withdraw, *others))
    put_in_force(library.save_draft(variant, spec, actor=author, seen=variant.content_hash))
    library.configure_procedure(variant.procedure, actor=author, share_signals=True)


def _person(agency: Agency, role: Role, password_hash: str) -> User:
    _, first, last = PEOPLE[role]
    username = _username(agency, role)
    user = User.objects.create(
        username=username,
        email=f"{username}@demo.invalid",
        first_name=first,
        last_name=f"{last}-County" if agency.is_commission else last,
        password=password_hash,
    )
    rosters.grant_role(user, agency, role, actor=SYSTEM)
    return User.objects.get(pk=user.pk)


def _username(agency: Agency, role: Role) -> str:
    return f"{agency.slug}-{PEOPLE[role][0].replace('_', '-')}"


def _access(department: Department, known: dict[str, str]) -> dict[str, dict[str, str]]:
    tokens = {}
    users = {}
    for role, (key, _, _) in PEOPLE.items():
        user = User.objects.filter(username=_username(department, role)).first()
        if user and user.holds(department.pk, role):  # Someone trying the demo may have taken the role away.
            users[key] = user.username
            still_good = key in known and token_for(known[key])
            tokens[key] = (
                known[key] if still_good else issue_token(user, department, [role], name="Demo", actor=SYSTEM)
            )
    return {"tokens": tokens, "users": users}
