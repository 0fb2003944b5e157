"""An incident, and who and what is on it."""

from collections.abc import Collection
from typing import Self, TypeVar

from django.db import models

from evacportal.agencies.models import Department, Unit, UnitKind, User
from evacportal.audit.models import Chain
from evacportal.common import sql
from incidents import kinds
from sops.signals.spec import PLACEHOLDERS
from sops.signals.timeline import Facts

Row = TypeVar("Row", bound=models.Model)


class IncidentQuerySet(models.QuerySet[Row]):
    """Rows of an incident, which `incident_path` leads to. A guest department sees that one incident."""

    def _prefix(self) -> str:
        path = self.model.incident_path  # type: ignore[attr-defined]
        return f"{path}__" if path else ""

    def visible_to(self, user: User, *roles: str) -> Self:
        return self.visible_in(user.agency_ids(*roles))

    def visible_in(self, agencies: Collection[int]) -> Self:
        prefix = self._prefix()
        # As EXISTS, a short list walks the incidents in order and stops, where IN would sort them all.
        shared = Guest.objects.filter(incident=models.OuterRef(f"{prefix}pk"), department__in=agencies)
        return self.filter(models.Q(**{f"{prefix}department__in": agencies}) | models.Exists(shared))

    def owned_by(self, user: User, *roles: str) -> Self:
        """As `visible_to`, without the incidents on which the user's departments are only guests."""
        return self.filter(**{f"{self._prefix()}department__in": user.agency_ids(*roles)})


IncidentManager = models.Manager.from_queryset(IncidentQuerySet)


class Drill(models.TextChoices):
    NONE = "none", "Real incident"
    SILENT = "silent", "Drill, silent on real devices"
    LIVE = "live", "Live drill, sounds on real devices"


class Zone(models.TextChoices):
    HOT = "hot"
    WARM = "warm"
    COLD = "cold"
    UNKNOWN = "unknown", "Not known"


class Incident(models.Model):
    incident_path = ""

    department = models.ForeignKey(Department, on_delete=models.PROTECT, related_name="incidents")
    chain = models.OneToOneField(Chain, on_delete=models.PROTECT, related_name="incident")
    address = models.CharField("location", max_length=200)
    box = models.CharField(max_length=40, blank=True)
    hazard = models.CharField(max_length=200, blank=True)
    area = models.CharField(max_length=120, blank=True)
    muster_point = models.CharField(max_length=120, blank=True)
    commander = models.CharField(max_length=120, blank=True)
    drill = models.CharField(max_length=10, choices=Drill, default=Drill.NONE)
    opened_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)
    last_stop = models.JSONField(null=True, blank=True, help_text="For an order that Stop has overtaken.")

    objects = IncidentManager()

    class Meta:
        indexes = [
            models.Index(fields=["department", "-opened_at"], name="incident_by_date"),
            models.Index(fields=["department"], condition=models.Q(closed_at=None), name="incident_open"),
        ]

    def __str__(self) -> str:
        return f"Drill at {self.address}" if self.is_drill else self.address

    @property
    def is_open(self) -> bool:
        return self.closed_at is None

    @property
    def is_drill(self) -> bool:
        return self.drill != Drill.NONE

    @property
    def facts(self) -> Facts:
        return Facts(**{name: getattr(self, name) for name in PLACEHOLDERS}, drill=self.is_drill)


class Guest(models.Model):
    """A mutual-aid department that has been let into one incident."""

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="guests")
    department = models.ForeignKey(Department, on_delete=models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "department"], name="guest_admitted_once")]

    def __str__(self) -> str:
        return str(self.department)


class Division(models.Model):
    """Crews under one supervisor: a division for a place, or a group for a job."""

    class Kind(models.TextChoices):
        DIVISION = "division"
        GROUP = "group"

    incident_path = "incident"
    DETAILS = ("name", "kind", "supervisor")

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="divisions")
    name = models.CharField(max_length=60)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.DIVISION)
    supervisor = models.CharField(max_length=120, blank=True)

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def as_data(self) -> kinds.DivisionData:
        return {"division": self.pk, "name": self.name, "kind": self.kind, "supervisor": self.supervisor}


class Crew(models.Model):
    """A unit on one incident, with the people who came on it. One from outside the system has no `unit`."""

    incident_path = "incident"

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="crews")
    unit = models.ForeignKey(Unit, null=True, blank=True, on_delete=models.SET_NULL, related_name="crews")
    name = models.CharField(max_length=60)
    home = models.CharField("department", max_length=120, blank=True, help_text="For mutual aid.")
    kind = models.CharField(max_length=20, choices=UnitKind, default=UnitKind.ENGINE)
    size = models.PositiveSmallIntegerField(
        "head count", null=True, blank=True, help_text="Empty if not known."
    )
    names = models.CharField(max_length=500, blank=True)
    zone = models.CharField(max_length=10, choices=Zone, default=Zone.UNKNOWN)
    assignment = models.CharField(max_length=120, blank=True)
    last_location = models.CharField("last known location", max_length=200, blank=True)
    designated = models.BooleanField("designated to sound", default=False)
    joined_at = models.DateTimeField()
    released_at = models.DateTimeField(null=True, blank=True)
    voided_at = models.DateTimeField(
        null=True, blank=True, help_text="Set, with `released_at`, if it was listed by mistake."
    )
    division = models.ForeignKey(
        Division, null=True, blank=True, on_delete=models.SET_NULL, related_name="crews"
    )
    split_from = models.ForeignKey(
        "self",
        null=True,
        blank=True,
        on_delete=models.PROTECT,
        related_name="+",
        db_index=False,
        help_text="The crew that these people came with. That one keeps the apparatus and its horn.",
    )

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["incident", "unit"], condition=models.Q(released_at=None), name="unit_on_scene_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.home})" if self.home else self.name

    DETAILS = ("name", "home", "kind", "size", "names", "zone", "assignment", "last_location", "designated")

    def as_data(self) -> kinds.CrewData:
        return {
            "crew": self.pk,
            "unit": self.unit_id,
            "name": self.name,
            "home": self.home,
            "kind": self.kind,
            "size": self.size,
            "names": self.names,
            "zone": self.zone,
            "assignment": self.assignment,
            "last_location": self.last_location,
            "designated": self.designated,
            "division": self.division_id,
            "split_from": self.split_from_id,
        }


def crews_on_scene(incident_id: int) -> list[Crew]:
    return sql.select(Crew, "incident_id = %s AND released_at IS NULL ORDER BY id", incident_id)


class IncidentChannel(models.Model):
    """A channel in use on one incident. One that is only named has no `channel`: a person speaks on it."""

    incident_path = "incident"

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="channels")
    channel = models.ForeignKey(
        "hardware.Channel", null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    name = models.CharField(max_length=120)
    primary = models.BooleanField(default=False)

    objects = IncidentManager()

    class Meta:
        ordering = ["-primary", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["incident", "channel"], name="channel_in_use_once"),
            models.UniqueConstraint(
                fields=["incident"], condition=models.Q(primary=True), name="one_primary_channel"
            ),
        ]

    def __str__(self) -> str:
        return self.name
