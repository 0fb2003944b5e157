"""The safety officer's work as it stands now, and figures drawn from closed incidents.

Each change to the work is also a record that the trail cites, so its history is there and not here.
"""

from django.db import models
from django.utils import timezone

from evacportal.agencies.models import Department, ScopedManager
from incidents.models import Incident
from incidents.models.incidents import IncidentManager


class Work(models.Model):
    incident_path = "incident"

    author = models.TextField()
    created_at = models.DateTimeField()

    objects = IncidentManager()

    class Meta:
        abstract = True
        ordering = ["pk"]

    @property
    def department_id(self) -> int:
        return self.incident.department_id  # type: ignore[attr-defined]


class Finding(Work):
    incident = models.ForeignKey(Incident, on_delete=models.PROTECT, related_name="findings")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    text = models.TextField(blank=True)
    events = models.JSONField(default=list, help_text="The seq of each event that it rests on.")
    withdrawn_because = models.TextField(blank=True)
    revision = models.ForeignKey(
        "sops.Version", null=True, blank=True, on_delete=models.PROTECT, related_name="findings"
    )

    class Meta(Work.Meta):
        constraints = [models.UniqueConstraint(fields=["incident", "number"], name="finding_numbered_once")]

    def __str__(self) -> str:
        return f"Finding {self.number}"


class CorrectiveAction(Work):
    DROPPED = "Not done: its finding was withdrawn."

    incident = models.ForeignKey(Incident, on_delete=models.PROTECT, related_name="corrective_actions")
    finding = models.ForeignKey(Finding, on_delete=models.PROTECT, related_name="corrective_actions")
    text = models.TextField()
    owner = models.CharField(max_length=120)
    due_on = models.DateField()
    done_at = models.DateTimeField(null=True, blank=True)
    outcome = models.TextField(blank=True)

    class Meta(Work.Meta):
        indexes = [models.Index(fields=["due_on"], condition=models.Q(done_at=None), name="action_open")]

    def __str__(self) -> str:
        return self.text

    @property
    def was_dropped(self) -> bool:
        return self.outcome == self.DROPPED

    @property
    def is_overdue(self) -> bool:
        return not self.done_at and self.due_on < timezone.localdate(timezone=self.incident.department.zone)


class Attachment(Work):
    incident = models.ForeignKey(Incident, on_delete=models.PROTECT, related_name="attachments")
    finding = models.ForeignKey(
        Finding, null=True, blank=True, on_delete=models.PROTECT, related_name="attachments"
    )
    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveIntegerField()

    def __str__(self) -> str:
        return self.name


class Conclusion(Work):
    """The sign-off, and each addendum after it."""

    class Kind(models.TextChoices):
        SIGN_OFF = "sign_off", "Sign-off"
        ADDENDUM = "addendum"

    incident = models.ForeignKey(Incident, on_delete=models.PROTECT, related_name="conclusions")
    kind = models.CharField(max_length=10, choices=Kind)
    text = models.TextField(blank=True)

    class Meta(Work.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["incident"], condition=models.Q(kind="sign_off"), name="signed_off_once"
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class Figures(models.Model):
    """One closed incident in numbers, so that lists and statistics read no events."""

    incident = models.OneToOneField(Incident, primary_key=True, on_delete=models.CASCADE)
    department = models.ForeignKey(Department, on_delete=models.CASCADE, related_name="+", db_index=False)
    month = models.DateField(help_text="The first day of the month in which it opened, in local time.")
    drill = models.BooleanField(default=False)
    through_seq = models.PositiveIntegerField(help_text="The last event that these figures reflect.")
    evacuations = models.PositiveIntegerField(default=0)
    maydays = models.PositiveIntegerField(default=0)
    met = models.PositiveIntegerField(default=0)
    deviated = models.PositiveIntegerField(default=0)
    no_evidence = models.PositiveIntegerField(default=0)
    seconds = models.JSONField(default=dict, help_text="Each measured interval, listed by its key.")
    deviations = models.JSONField(default=list, help_text="The rules from which it deviated.")

    class Meta:
        verbose_name_plural = "figures"
        indexes = [models.Index(fields=["department", "month"], name="figures_by_month")]

    def __str__(self) -> str:
        return f"Figures of incident {self.pk}"


class Tally(models.Model):
    """The figures of one department's month, added up: of its real incidents, or of its drills."""

    agency_path = "department"

    department = models.ForeignKey(Department, on_delete=models.CASCADE, related_name="+", db_index=False)
    month = models.DateField()
    drill = models.BooleanField()
    counts = models.JSONField()

    objects = ScopedManager()

    class Meta:
        verbose_name_plural = "tallies"
        constraints = [models.UniqueConstraint(fields=["department", "month", "drill"], name="tallied_once")]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"
