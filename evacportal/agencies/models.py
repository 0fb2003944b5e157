from __future__ import annotations

import zoneinfo
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models

from evacportal.common import sql

Row = TypeVar("Row", bound=models.Model)


class Role(models.TextChoices):
    ADMINISTRATOR = "administrator"
    APPROVER = "approver"
    DISPATCHER = "dispatcher"
    COMMANDER = "commander"
    SAFETY_OFFICER = "safety_officer", "Safety officer"
    MEMBER = "member"


class User(AbstractUser):
    """A person who signs in. A superuser may create commissions, and sees only those they hold a role in."""

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @cached_property
    def grants(self) -> dict[int, frozenset[str]]:
        """Roles by agency id. A role in a commission holds in each of its departments too.

        Read once per instance, which is once per request. An API token replaces it with a narrower one.
        """
        grants: dict[int, frozenset[str]] = {}
        if self.is_active:
            for role, *agencies in _roles_of(self.pk):
                for agency in filter(None, agencies):
                    grants[agency] = grants.get(agency, frozenset()) | {role}
        return grants

    def agency_ids(self, *roles: str) -> list[int]:
        """The agencies in which this person holds one of `roles`, or any role if none is named."""
        return [agency for agency, held in self.grants.items() if not roles or held.intersection(roles)]

    def holds(self, agency_id: int, *roles: str) -> bool:
        held = self.grants.get(agency_id, frozenset())
        return bool(held.intersection(roles) if roles else held)

    @property
    def uses_admin(self) -> bool:
        return self.is_active and (
            self.is_superuser or bool(self.agency_ids(Role.ADMINISTRATOR, Role.APPROVER))
        )


class ScopedQuerySet(models.QuerySet[Row]):
    """The one gate for reading. The model's `agency_path` leads from a row to the agency that owns it."""

    def visible_to(self, user: User, *roles: str) -> Self:
        return self.filter(**{f"{self.model.agency_path}__in": user.agency_ids(*roles)})  # type: ignore[attr-defined]


ScopedManager = models.Manager.from_queryset(ScopedQuerySet)


def validate_time_zone(name: str) -> None:
    if name not in zoneinfo.available_timezones():
        raise ValidationError(f"{name} is not a time zone. Use a name such as America/New_York.")


class Agency(models.Model):
    """A commission, or one of its departments. Roles, procedures and audit chains belong to either."""

    agency_path = "pk"

    name = models.CharField(max_length=120)
    slug = models.SlugField("short name", unique=True, help_text="Names the agency in the API and in files.")
    commission = models.ForeignKey(
        "self", null=True, blank=True, on_delete=models.PROTECT, related_name="departments"
    )
    time_zone = models.CharField(max_length=64, default="UTC", validators=[validate_time_zone])
    require_totp = models.BooleanField(
        "require an authenticator app",
        default=False,
        help_text="A commission's choice binds its departments.",
    )
    allow_self_approval = models.BooleanField(
        "let an author approve alone", default=False, help_text="For an agency with only one approver."
    )

    objects: ClassVar[Any] = ScopedManager()

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "agencies"

    def __str__(self) -> str:
        return self.name

    @property
    def is_commission(self) -> bool:
        return self.commission_id is None

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.time_zone)


class AgencyKindManager(ScopedManager):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(commission__isnull=self.model is Commission)


class Commission(Agency):
    objects: ClassVar[Any] = AgencyKindManager()

    class Meta:
        proxy = True


class Department(Agency):
    objects: ClassVar[Any] = AgencyKindManager()

    class Meta:
        proxy = True


class Membership(models.Model):
    """One role of one person in one agency."""

    agency_path = "agency"

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="memberships")
    agency = models.ForeignKey(Agency, on_delete=models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    objects = ScopedManager()

    class Meta:
        verbose_name = "role"
        constraints = [models.UniqueConstraint(fields=["user", "agency", "role"], name="role_held_once")]

    def __str__(self) -> str:
        return f"{self.user}, {self.get_role_display().lower()} of {self.agency}"


def _roles_of(user_id: int) -> list[tuple[Any, ...]]:
    """Each role, with its agency, once for each department of that agency."""
    return sql.rows(
        "SELECT m.role, m.agency_id, d.id FROM agencies_membership m "
        "LEFT JOIN agencies_agency d ON d.commission_id = m.agency_id WHERE m.user_id = %s",
        user_id,
    )


class UnitKind(models.TextChoices):
    ENGINE = "engine"
    LADDER = "ladder"
    TRUCK = "truck"
    RESCUE = "rescue"
    SQUAD = "squad"
    TANKER = "tanker"
    BRUSH = "brush"
    AMBULANCE = "ambulance"
    COMMAND = "command"
    OTHER = "other"


class Unit(models.Model):
    agency_path = "department"

    department = models.ForeignKey(Department, on_delete=models.PROTECT, related_name="units")
    name = models.CharField(max_length=60)
    kind = models.CharField(max_length=20, choices=UnitKind, default=UnitKind.ENGINE)
    crew_size = models.PositiveSmallIntegerField(default=4, help_text="The usual head count.")
    code = models.CharField(
        "CAD code", max_length=40, blank=True, help_text="What CAD calls this unit, such as E09."
    )
    designated = models.BooleanField(
        "designated to sound", default=False, help_text="Sounds its horn when an SOP names designated units."
    )
    in_service = models.BooleanField(default=True)

    objects = ScopedManager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["department", "name"],
                name="unit_named_once",
                violation_error_message="This department already has a unit of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Member(models.Model):
    """A firefighter on a department's roster, who may or may not sign in."""

    agency_path = "department"

    department = models.ForeignKey(Department, on_delete=models.PROTECT, related_name="members")
    name = models.CharField(max_length=120)
    badge = models.CharField(
        "ID", max_length=40, blank=True, help_text="Kept as typed, leading zeros included."
    )
    rank = models.CharField(max_length=60, blank=True)
    email = models.EmailField(blank=True)
    unit = models.ForeignKey(Unit, null=True, blank=True, on_delete=models.SET_NULL, related_name="members")
    user = models.ForeignKey(
        User,
        null=True,
        blank=True,
        on_delete=models.SET_NULL,
        related_name="roster_entries",
        help_text="With a sign-in and a unit, this member can answer a PAR for that unit.",
    )
    active = models.BooleanField(default=True)

    objects = ScopedManager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["department", "badge"],
                condition=~models.Q(badge=""),
                name="badge_used_once",
                violation_error_message="This department already has a member with that ID.",
            )
        ]

    def __str__(self) -> str:
        return self.name
