"""An order, its outputs and their steps; the workers that conduct; audio made ahead."""

from functools import cached_property

from django.db import models

from incidents import kinds
from incidents.clock import Stamp
from incidents.models.incidents import Crew, Incident, IncidentManager
from sops.signals.spec import Level
from sops.signals.timeline import Timeline


class Worker(models.Model):
    """One run of a signal worker. Each beat renews the lease on every order that it conducts."""

    name = models.CharField(max_length=120, primary_key=True)
    beats = models.BigIntegerField(default=0)
    stamp = models.JSONField()
    broker_ok = models.BooleanField(default=True)
    lag = models.FloatField(default=0, help_text="The worst recent lateness of its timer, in seconds.")
    retired = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name

    @property
    def silent_for(self) -> float:
        return Stamp(*self.stamp).age()


class Order(models.Model):
    """One performance of a signal. What it performs is frozen when it is placed."""

    class State(models.TextChoices):
        PENDING = "pending"
        RUNNING = "running"
        DONE = "done"
        STOPPED = "stopped"
        MISSED = "missed"

    # In place of an authority, for what the SOP has the portal announce by itself.
    BY_THE_PORTAL = "portal"

    incident_path = "incident"

    incident = models.ForeignKey(Incident, on_delete=models.PROTECT, related_name="orders")
    version = models.ForeignKey("sops.Version", on_delete=models.PROTECT, related_name="+")
    signal = models.CharField(max_length=80)
    name = models.CharField(max_length=200)
    purpose = models.CharField(max_length=20)
    priority = models.PositiveSmallIntegerField()
    plan = models.JSONField(help_text="The timeline.")
    sounded_by = models.CharField(max_length=20, blank=True)
    horn_follows_radio = models.BooleanField(default=False)
    horn_silence = models.FloatField(default=0)
    ordered_by = models.CharField(max_length=30, help_text="The authority of whoever gave the order.")
    ordered_by_name = models.CharField(max_length=120, blank=True)
    placed_by = models.TextField(help_text="Who pressed the button.")
    ordered_at = models.DateTimeField()
    idempotency_key = models.CharField(max_length=200, blank=True)
    repeats = models.ForeignKey("self", null=True, blank=True, on_delete=models.PROTECT, related_name="+")
    press = models.JSONField(null=True, blank=True, help_text="When its button was pressed.")
    given = models.BooleanField(default=False, help_text="It was given by voice, and nothing was driven.")
    override_reason = models.CharField(max_length=500, blank=True)
    hazard = models.CharField(max_length=200, blank=True, help_text="Spoken in place of the incident's.")
    call = models.BigIntegerField(null=True, blank=True, help_text="The id of the emergency it announces.")
    horns_of = models.ForeignKey(
        "self",
        null=True,
        blank=True,
        on_delete=models.PROTECT,
        related_name="+",
        db_index=False,
        help_text="An earlier order whose horns were sounding, and so stand for this one's.",
    )
    voided_at = models.DateTimeField(null=True, blank=True, help_text="Set if it was a mistake.")

    level = models.CharField(max_length=10, default=Level.EVACUATE.value, help_text="Of an evacuation.")
    follows = models.CharField(max_length=20, blank=True, help_text="What must hold for it to be true.")
    details = models.JSONField(default=dict, blank=True, help_text="What it says of who, where or when.")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    origin = models.JSONField(help_text="The stamp from which the timeline's offsets count.")
    stop_offset = models.FloatField(null=True, blank=True, help_text="Set once it is to stop.")
    stopped_part = models.CharField(max_length=10, blank=True, help_text='"horn" or "radio", if one alone.')
    conductor = models.ForeignKey(Worker, null=True, blank=True, on_delete=models.SET_NULL, related_name="+")
    epoch = models.PositiveIntegerField(default=0, help_text="How many times it has been claimed.")
    dropped_offset = models.FloatField(
        null=True, blank=True, help_text="Set when its conductor let go of it."
    )
    revision = models.PositiveIntegerField(
        default=0, help_text="Raised to make the conductor reread the outputs."
    )

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["id"], condition=models.Q(finished_at=None), name="order_unfinished")]
        constraints = [
            models.UniqueConstraint(
                fields=["incident", "idempotency_key"],
                condition=~models.Q(idempotency_key=""),
                name="order_placed_once",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.from_json(self.plan)

    @property
    def rank(self) -> int:
        return Level(self.level).rank

    @property
    def is_active(self) -> bool:
        return self.finished_at is None

    @property
    def offset(self) -> float:
        """Where the timeline stands now. Until a worker claims the order, it counts from the order itself."""
        return Stamp(*self.origin).age()


class Output(models.Model):
    """One horn or channel in one order. Its `state` is its place in the queue for the device."""

    class Kind(models.TextChoices):
        HORN = "horn"
        CHANNEL = "channel"

    class State(models.TextChoices):
        MANUAL = "manual"  # There is no device to drive: a person is prompted.
        WAITING = "waiting"
        HOLDING = "holding"
        YIELDING = "yielding"  # Still the holder, and told to give way to a higher priority.
        RELEASED = "released"

    HELD = (State.HOLDING, State.YIELDING)
    incident_path = "order__incident"

    order = models.ForeignKey(Order, on_delete=models.PROTECT, related_name="outputs")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=200, help_text="The channel, or the unit that carries the horn.")
    crew = models.ForeignKey(
        Crew, null=True, blank=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    device = models.CharField(max_length=40, blank=True, help_text='Such as "horn:7". Empty when manual.')
    wiring = models.JSONField(null=True, blank=True)
    why_manual = models.CharField(max_length=120, blank=True)
    primary = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=State)
    # The device, while this output holds it or waits for it. Finished rows drop out of both indexes.
    holds = models.CharField(max_length=40, null=True, blank=True)  # noqa: DJ001
    awaits = models.CharField(max_length=40, null=True, blank=True)  # noqa: DJ001
    cuts_in = models.BooleanField(default=False)
    contested = models.BooleanField(default=False, help_text="Another incident wants its next pause.")
    turns = models.PositiveSmallIntegerField(default=0, help_text="How often it has lent its channel.")
    stop_reason = models.CharField(max_length=120, blank=True, help_text="Set once it is to stop.")
    off_owed = models.JSONField(
        null=True, blank=True, help_text='The stamp at which its blast runs out, until it confirms "off".'
    )
    joined_offset = models.FloatField(null=True, blank=True, help_text="Set when it joined a running order.")
    shift = models.FloatField(
        null=True,
        default=0,
        help_text="Seconds by which its steps have been put back. Empty until its turn comes.",
    )

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["awaits"], condition=models.Q(awaits__isnull=False), name="output_waiting")
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["holds"], condition=models.Q(holds__isnull=False), name="one_holder"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def off_owed_for(self) -> float:
        """The seconds for which a stopped horn may yet be sounding."""
        return max(-Stamp(*self.off_owed).age(), 0) if self.off_owed else 0

    def as_data(self) -> kinds.OutputData:
        return {
            "output": self.pk,
            "kind": self.kind,
            "name": self.name,
            "crew": self.crew_id,
            "device": self.device,
            "primary": self.primary,
            "state": self.state,
            "why_manual": self.why_manual,
            "simulated": bool(self.wiring and self.wiring.get("simulated")),
        }


class Step(models.Model):
    """What is known of one cue or blast on one output. Rows are only added; each has its event."""

    class Status(models.TextChoices):
        CONFIRMED = "confirmed"  # The device answered.
        SENT = "sent"  # No receipt exists.
        MANUAL = "manual"  # A person confirmed it.
        FAILED = "failed"
        MISSED = "missed"
        STOPPED = "stopped"
        UNKNOWN = "unknown"

    NEEDS_A_PERSON = (Status.FAILED, Status.MISSED, Status.UNKNOWN)
    incident_path = "output__order__incident"

    output = models.ForeignKey(Output, on_delete=models.PROTECT, related_name="steps")
    index = models.PositiveSmallIntegerField(help_text="Its place in the timeline's cues or blasts.")
    through = models.PositiveSmallIntegerField(
        help_text="The last index covered: one row can close the rest."
    )
    status = models.CharField(max_length=10, choices=Status)
    at = models.DateTimeField()
    offset = models.FloatField(help_text="When it began, on the order's timeline.")
    seconds = models.FloatField(
        default=0, help_text="How much was asked of the horn, or sent on the channel."
    )
    late = models.FloatField(default=0, help_text="Seconds after it was due.")
    interrupted = models.BooleanField(default=False, help_text="Cut short, and to be played again.")
    detail = models.TextField(blank=True)

    objects = IncidentManager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.output}, step {self.index + 1}: {self.status}"


class Rendering(models.Model):
    """A timeline made ahead, so that an order waits for no speech. Deleted when the incident closes."""

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="+", db_index=False)
    fingerprint = models.CharField(max_length=64)
    plan = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "fingerprint"], name="rendered_once")]

    def __str__(self) -> str:
        return self.fingerprint


class Clip(models.Model):
    """The audio of one cue, as a WAV. Those that no order used are deleted when the incident closes."""

    incident = models.ForeignKey(Incident, on_delete=models.CASCADE, related_name="clips", db_index=False)
    sha256 = models.CharField(max_length=64)
    wav = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "sha256"], name="clip_kept_once")]

    def __str__(self) -> str:
        return self.sha256
