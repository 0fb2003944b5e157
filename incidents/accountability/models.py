"""Evacuations, roll calls, emergencies and radio silence as they stand. The trail holds their history.

A PAR's state and its answers are copies of what the assessment said, kept for the PARs that are past.
"""

from functools import cached_property

from django.db import models

from incidents import kinds
from incidents.models import Crew, Incident, Order
from incidents.models.incidents import IncidentManager


class Evacuation(models.Model):
    """It stands from the first order until re-entry, however often the signal is repeated."""

    class Decision(models.TextChoices):
        NOT_NEEDED = "not_needed"
        AWAITED = "awaited"
        CONFIRMED = "confirmed"
        COUNTERMANDED = "countermanded"

    incident_path = "incident"

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="evacuations")
    order = models.ForeignKey(Order, on_delete=models.PROTECT, related_name="+", db_index=False)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, blank=True)
    decision = models.CharField(max_length=20, choices=Decision, default=Decision.NOT_NEEDED)
    checklist = models.JSONField(default=list)
    voided_at = models.DateTimeField(null=True, blank=True, help_text="Set if it was a mistake.")

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["incident"], condition=models.Q(ended_at=None), name="one_standing_evacuation"
            )
        ]

    def __str__(self) -> str:
        return "Evacuation"

    def as_data(self) -> kinds.EvacuationData:
        return {"evacuation": self.pk, "order": self.order_id}


class Par(models.Model):
    """A personnel accountability report: one roll call, of every unit unless it has a `scope`."""

    class State(models.TextChoices):
        OPEN = "open"
        COMPLETE = "complete"
        SUPERSEDED = "superseded"
        ABANDONED = "abandoned"
        VOIDED = "voided"

    class Trigger(models.TextChoices):
        EVACUATION = "evacuation"
        MAYDAY = "mayday"
        URGENT = "urgent"
        MAYDAY_CLEARED = "mayday_cleared"
        ROUTINE = "routine"
        CEASE_WORK = "cease_work"
        RESUME = "resume"
        HAZARD_ALERT = "hazard_alert"
        MISSING_MEMBER = "missing_member"
        CHANNEL_CHANGE = "channel_change"
        ELAPSED_TIME = "elapsed_time"
        INTERVAL = "interval"
        DEMAND = "demand"
        REPORT = "report"  # A count came when no PAR had been started.

    incident_path = "incident"

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="pars")
    trigger = models.CharField(max_length=20, choices=Trigger)
    sequence = models.CharField(max_length=20, help_text="The SOP's order of calling.")
    scope = models.CharField(max_length=200, blank=True, help_text="Who is called, if not everyone.")
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    opened_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, blank=True)

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["incident"], condition=models.Q(state="open"), name="one_open_par"
            )
        ]

    def __str__(self) -> str:
        return "PAR"

    @cached_property
    def roll(self) -> list["Answer"]:
        """Its answers. `summary.as_assessed` replaces them with the assessment's."""
        return list(self.answers.all())


class Answer(models.Model):
    """One unit's place in one PAR. Every state but `accounted` is outstanding."""

    class State(models.TextChoices):
        WAITING = "waiting"
        HEARD = "heard"
        SHORT = "short"
        OVER = "over"  # A stranger in the count may hide someone who is missing.
        HELD = "held"  # Its call is open or it is inside on a rescue, so no count accounts for it.
        ACCOUNTED = "accounted"

    incident_path = "par__incident"

    par = models.ForeignKey(Par, on_delete=models.CASCADE, related_name="answers", db_index=False)
    crew = models.ForeignKey(Crew, on_delete=models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    expected = models.PositiveSmallIntegerField(null=True, blank=True)
    counted = models.PositiveSmallIntegerField(null=True, blank=True)
    missing = models.CharField(max_length=200, blank=True, help_text="Who is missing, if that is known.")
    heard_at = models.DateTimeField(null=True, blank=True)
    counted_at = models.DateTimeField(null=True, blank=True)

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["par", "crew"], name="called_once")]

    def __str__(self) -> str:
        return str(self.crew)

    def as_data(self) -> kinds.AnswerData:
        return {
            "par": self.par_id,
            "crew": self.crew_id,
            "unit": self.crew.unit_id,
            "name": str(self.crew),
            "zone": self.crew.zone,
            "state": self.state,
            "expected": self.expected,
            "counted": self.counted,
            "missing": self.missing,
        }


class Emergency(models.Model):
    """A MAYDAY, an URGENT call or a PASS alarm. Nothing need be known of it when it is declared."""

    class Kind(models.TextChoices):
        MAYDAY = "mayday", "MAYDAY"
        URGENT = "urgent", "URGENT"
        PASS_ALARM = "pass_alarm", "PASS alarm"

    incident_path = "incident"
    DETAILS = ("who", "location", "nature")

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="emergencies")
    kind = models.CharField(max_length=12, choices=Kind)
    word = models.CharField(max_length=24, blank=True, help_text="The department's own for its kind.")
    number = models.PositiveIntegerField(help_text="Counts those of its kind on the incident.")
    crew = models.ForeignKey(
        Crew, null=True, blank=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    who = models.CharField(max_length=200, blank=True)
    location = models.CharField("last known location", max_length=200, blank=True)
    nature = models.CharField(max_length=200, blank=True)
    report = models.JSONField(default=list, help_text="The SOP's report fields: key, label and value.")
    checklist = models.JSONField(default=list)
    idempotency_key = models.CharField(max_length=200, blank=True)
    declared_at = models.DateTimeField()
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.CharField(max_length=120, blank=True)
    cleared_at = models.DateTimeField(null=True, blank=True)
    found = models.CharField("who was found", max_length=200, blank=True)
    confirmed_by = models.CharField(max_length=120, blank=True)
    outcome = models.CharField(max_length=500, blank=True)
    broadcast_fault = models.TextField(blank=True, help_text="Why its latest broadcast could not be ordered.")
    voided_at = models.DateTimeField(
        null=True, blank=True, help_text="Set, with `cleared_at`, if it was logged by mistake."
    )

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "emergencies"

    def __str__(self) -> str:
        return f"{self.word or self.get_kind_display()} {self.number}"

    def as_data(self) -> kinds.CallData:
        return {
            "emergency": self.pk,
            "kind": self.kind,
            "word": self.word,
            "number": self.number,
            "crew": self.crew_id,
            "name": str(self.crew or ""),
            "who": self.who,
            "location": self.location,
            "nature": self.nature,
            "report": [dict(field) for field in self.report],
        }


class Measure(models.Model):
    """Something that Command did about a MAYDAY."""

    class Kind(models.TextChoices):
        RISK_ASSESSMENT = "risk_assessment"
        RESCUE_ENTRY = "rescue_entry"
        BACKUP_TEAM = "backup_team"
        CHANNEL_CHANGE = "channel_change"
        RESOURCES = "resources"

    incident_path = "emergency__incident"

    emergency = models.ForeignKey(Emergency, on_delete=models.CASCADE, related_name="measures")
    kind = models.CharField(max_length=20, choices=Kind)
    crew = models.ForeignKey(
        Crew, null=True, blank=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    note = models.CharField(max_length=500, blank=True)
    at = models.DateTimeField()
    out_at = models.DateTimeField(null=True, blank=True, help_text="When a rescue team came out.")
    voided_at = models.DateTimeField(null=True, blank=True, help_text="Set if it was a mistake.")

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.crew or "") or self.note or "The rescue team"

    def as_data(self) -> kinds.MeasureData:
        return {
            "emergency": self.emergency_id,
            "measure": self.pk,
            "crew": self.crew_id,
            "name": str(self.crew or ""),
            "note": self.note,
        }


class Silence(models.Model):
    """Radio silence. A person always ends it; `until` says when the SOP lets them."""

    incident_path = "incident"

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="silences")
    cause = models.CharField(max_length=20, help_text='A signal\'s purpose, or "command".')
    until = models.CharField(max_length=20)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, blank=True)

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["incident"], condition=models.Q(ended_at=None), name="one_standing_silence"
            )
        ]

    def __str__(self) -> str:
        return "Radio silence"
