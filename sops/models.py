from __future__ import annotations

import json
from datetime import datetime, timedelta
from typing import Any, ClassVar, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import timezone

from evacportal.agencies.models import Agency, Role, ScopedManager, ScopedQuerySet, User
from sops.signals import content as contents
from sops.signals.spec import ProcedureSpec

DRAFT_READERS = (Role.ADMINISTRATOR, Role.APPROVER, Role.SAFETY_OFFICER)
MAX_REMARK = 4000
REVIEW_WARNING = timedelta(days=30)


def with_commissions(agency_ids: list[int]) -> Any:
    """These agencies and their commissions, as a subquery."""
    commissions = Agency.objects.filter(pk__in=agency_ids).values("commission")
    return Agency.objects.filter(Q(pk__in=agency_ids) | Q(pk__in=commissions)).values("pk")


class ProcedureQuerySet(ScopedQuerySet["Procedure"]):
    def readable_by(self, user: User) -> Self:
        return self.filter(Exists(Version.objects.readable_by(user).filter(procedure=OuterRef("pk"))))

    def due_for_review(self) -> Self:
        """In force, with a review date that is near or past."""
        in_force = Exists(Version.objects.in_force().filter(procedure=OuterRef("pk")))
        return self.filter(in_force, review_on__lte=timezone.now().date() + REVIEW_WARNING)

    def behind_parent(self) -> Self:
        """Variants whose parent has a newer version than they were checked against, as `parent_newest`."""
        issued = Version.objects.issued_and_kept().filter(procedure=OuterRef("parent"))
        newest = issued.order_by("-serial").values("pk")[:1]
        live = Version.objects.filter(procedure=OuterRef("pk"), effective_until=None)
        variants = self.filter(Exists(live.exclude(state=State.DISCARDED)), parent__isnull=False)
        return variants.annotate(parent_newest=Subquery(newest)).filter(parent_newest__gt=F("parent_seen"))


class Procedure(models.Model):
    """An SOP through all its versions. Its number and title follow the newest issued one."""

    agency_path = "agency"

    agency = models.ForeignKey(Agency, on_delete=models.PROTECT, related_name="procedures")
    number = models.TextField()
    title = models.TextField()
    category = models.TextField(blank=True)
    parent = models.ForeignKey(
        "self",
        verbose_name="local variant of",
        null=True,
        blank=True,
        on_delete=models.PROTECT,
        related_name="variants",
    )
    parent_seen = models.ForeignKey(
        "Version",
        null=True,
        blank=True,
        on_delete=models.PROTECT,
        related_name="+",
        help_text="The newest version of the parent that this variant has been checked against.",
    )
    allow_variants = models.BooleanField("let departments keep a local variant", default=False)
    share_signals = models.BooleanField(
        "show its signals to neighbours",
        default=False,
        help_text="The commission's other departments see them on the mutual-aid page.",
    )
    review_months = models.PositiveSmallIntegerField(
        "months between reviews", default=12, help_text="0 means that no review is scheduled."
    )
    review_on = models.DateField("next review", null=True, blank=True)

    objects: ClassVar[Any] = ProcedureQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["agency", "number"], condition=Q(parent=None), name="procedure_numbered_once"
            ),
            models.UniqueConstraint(fields=["agency", "parent"], name="one_variant_per_department"),
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.title}"

    @property
    def review_is_overdue(self) -> bool:
        return self.review_on is not None and self.review_on < timezone.localdate(timezone=self.agency.zone)


class State(models.TextChoices):
    """What is stored. Whether an issued version is in force follows from its dates: see `Status`."""

    DRAFT = "draft"
    IN_REVIEW = "in_review", "In review"
    APPROVED = "approved"
    ISSUED = "issued"
    DISCARDED = "discarded"


OPEN_STATES = (State.DRAFT, State.IN_REVIEW, State.APPROVED)


class Status(models.TextChoices):
    DRAFT = "draft"
    IN_REVIEW = "in_review", "In review"
    APPROVED = "approved"
    SCHEDULED = "scheduled"
    IN_FORCE = "in_force", "In force"
    SUPERSEDED = "superseded"
    RETIRED = "retired"
    WITHDRAWN = "withdrawn"  # Issued for a later date, and called back before it.
    DISCARDED = "discarded"


def having_status(status: str, at: datetime) -> Q:
    took_effect = Q(effective_until=None) | Q(effective_until__gt=F("effective_from"))
    ended = took_effect & Q(effective_until__lte=at)
    issued: dict[str, Q] = {
        Status.SCHEDULED: took_effect & Q(effective_from__gt=at),
        Status.IN_FORCE: Q(effective_from__lte=at) & (Q(effective_until=None) | Q(effective_until__gt=at)),
        Status.SUPERSEDED: ended & Q(retired=False),
        Status.RETIRED: ended & Q(retired=True),
        Status.WITHDRAWN: Q(effective_until=F("effective_from")),
    }
    return issued.get(status, Q(state=status))


class VersionQuerySet(ScopedQuerySet["Version"]):
    def readable_by(self, user: User) -> Self:
        """What the user's agencies and their commissions issued, and the drafts that the user works on."""
        return self.filter(
            Q(state=State.ISSUED, procedure__agency__in=with_commissions(user.agency_ids()))
            | Q(procedure__agency__in=user.agency_ids(*DRAFT_READERS))
        )

    def issued_and_kept(self) -> Self:
        """Issued, and not withdrawn before its date."""
        return self.filter(state=State.ISSUED).exclude(effective_until=F("effective_from"))

    def in_force(self, at: datetime | None = None) -> Self:
        return self.filter(having_status(Status.IN_FORCE, at or timezone.now()))

    def current(self) -> Self:
        """In force, or about to be. A withdrawn version's end is still to come, yet it is neither."""
        now = timezone.now()
        return self.filter(having_status(Status.IN_FORCE, now) | having_status(Status.SCHEDULED, now))

    def live(self) -> Self:
        """Current, or still being written."""
        return self.current() | self.filter(state__in=OPEN_STATES)

    def binding(self, agency: Agency, at: datetime | None = None) -> Self:
        """In force for this agency: its own, and its commission's unless a local variant stands in."""
        return self.binding_by_id(agency.pk, agency.commission_id or agency.pk, at or timezone.now())

    def binding_by_id(self, agency_id: int, commission_id: int, at: datetime) -> Self:
        variants = Version.objects.in_force(at).filter(
            procedure__agency=agency_id, procedure__parent__isnull=False
        )
        owned = self.in_force(at).filter(Q(procedure__agency=agency_id) | Q(procedure__agency=commission_id))
        return owned.exclude(procedure__in=variants.values("procedure__parent"))

    def listed(self) -> Self:
        """Without the long columns, and with all that a row of a list shows."""
        return self.defer("document", "words").select_related("procedure__agency")


class Version(models.Model):
    """Once issued, the database itself refuses any change to its content: see `sops.library.guards`."""

    agency_path = "procedure__agency"

    procedure = models.ForeignKey(Procedure, on_delete=models.PROTECT, related_name="versions")
    serial = models.PositiveIntegerField("version")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    effective_from = models.DateTimeField(null=True, blank=True)
    effective_until = models.DateTimeField(null=True, blank=True)
    retired = models.BooleanField(default=False, help_text="It ends with no successor.")
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField("last edited", default=timezone.now)
    issued_at = models.DateTimeField(null=True, blank=True)
    issued_by = models.TextField(blank=True)
    authors = models.ManyToManyField(User, related_name="+", blank=True)
    reason = models.TextField("what changed, and why", blank=True)
    content_hash = models.CharField(max_length=64)
    # The next five repeat what the document says, for lists, search and the playbook.
    number = models.TextField()
    title = models.TextField()
    category = models.TextField(blank=True)
    performable = models.BooleanField("has signals or rules", default=False)
    # Long columns come last: SQLite reads through a row to reach a later one.
    words = models.TextField()
    document = models.TextField()

    objects: ClassVar[Any] = VersionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["procedure", "serial"], name="version_numbered_once"),
            models.UniqueConstraint(
                fields=["procedure"], condition=Q(state__in=OPEN_STATES), name="one_open_version"
            ),
            models.CheckConstraint(
                condition=Q(state="issued", effective_from__isnull=False)
                | (~Q(state="issued") & Q(effective_from=None, effective_until=None)),
                name="dated_when_issued",
            ),
            models.CheckConstraint(
                condition=Q(effective_until=None) | Q(effective_until__gte=F("effective_from")),
                name="ends_after_it_starts",
            ),
        ]
        indexes = [
            models.Index(fields=["procedure"], condition=Q(performable=True), name="performable_versions"),
        ]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("sops:version", args=[self.pk])

    @property
    def label(self) -> str:
        return f"{self.number} {self.title}, version {self.serial}"

    @property
    def content(self) -> contents.Content:
        return contents.read(self.document)

    @property
    def spec(self) -> ProcedureSpec:
        return self.content.spec

    @property
    def text(self) -> str:
        """The prose alone, without the cost of reading the signals."""
        return json.loads(self.document).get("text", "")

    @property
    def approvals(self) -> models.QuerySet[Review]:
        """Those that stand: given for exactly this content, and not voided since."""
        return self.reviews.filter(
            decision=Review.Decision.APPROVE, void=False, content_hash=self.content_hash
        )

    @property
    def confirmed_codes(self) -> set[str]:
        """The cautions that its standing approvals accepted."""
        return {code for review in self.approvals for code in review.confirmed}

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_current(self) -> bool:
        """In force, or about to be: members are asked to read it."""
        return self.status in (Status.IN_FORCE, Status.SCHEDULED)

    @property
    def status(self) -> Status:
        if self.effective_from is None:
            return Status(self.state)
        now = timezone.now()
        if self.effective_until == self.effective_from:
            return Status.WITHDRAWN
        if now < self.effective_from:
            return Status.SCHEDULED
        if self.effective_until is None or now < self.effective_until:
            return Status.IN_FORCE
        return Status.RETIRED if self.retired else Status.SUPERSEDED


class Review(models.Model):
    """One remark or decision, on the content as it stood then."""

    class Decision(models.TextChoices):
        COMMENT = "comment", "Commented"
        SUBMIT = "submit", "Asked for review"
        APPROVE = "approve", "Approved"
        SEND_BACK = "send_back", "Sent back"
        CONFIRM = "confirm", "Confirmed assumed values"

    agency_path = "version__procedure__agency"

    version = models.ForeignKey(Version, on_delete=models.PROTECT, related_name="reviews")
    user = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    name = models.TextField()
    decision = models.CharField(max_length=10, choices=Decision)
    text = models.TextField(blank=True)
    content_hash = models.CharField(max_length=64)
    by_author = models.BooleanField(default=False)
    confirmed = models.JSONField(default=list, blank=True, help_text="The codes of the cautions accepted.")
    void = models.BooleanField(default=False)
    at = models.DateTimeField(default=timezone.now)

    objects = ScopedManager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.name}: {self.get_decision_display().lower()}"


class Acknowledgement(models.Model):
    """A person's word that they have read one version."""

    version = models.ForeignKey(Version, on_delete=models.PROTECT, related_name="acknowledgements")
    user = models.ForeignKey(User, on_delete=models.PROTECT, related_name="acknowledgements")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "user"], name="acknowledged_once")]

    def __str__(self) -> str:
        return f"{self.user} read {self.version}"


class Recording(models.Model):
    """An agency's right to a clip. Without it, knowing a file's hash would be enough to hear it."""

    agency_path = "agency"

    agency = models.ForeignKey(Agency, on_delete=models.PROTECT, related_name="recordings")
    sha256 = models.CharField(max_length=64)
    name = models.CharField(max_length=200)

    objects = ScopedManager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["agency", "sha256"], name="recording_kept_once")]

    def __str__(self) -> str:
        return self.name


class Pronunciation(models.Model):
    """How the voice says a local name. A department's entry wins over its commission's."""

    agency_path = "agency"

    agency = models.ForeignKey(Agency, on_delete=models.CASCADE, related_name="pronunciations")
    written = models.CharField(max_length=80, help_text="As it is typed or comes from CAD, such as Thames.")
    spoken = models.CharField("say it as", max_length=160, help_text="Spelled as it sounds, such as thaymz.")

    objects = ScopedManager()

    class Meta:
        ordering = ["written"]
        constraints = [
            models.UniqueConstraint(
                fields=["agency", "written"],
                name="pronounced_once",
                violation_error_message="This agency already has an entry for those words.",
            )
        ]

    def __str__(self) -> str:
        return self.written


class Notice(models.Model):
    """Something to tell a person by e-mail. `key` names the occasion, so it is queued only once."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="+")
    key = models.CharField(max_length=80)
    text = models.TextField()
    path = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "user"], name="told_once")]
        indexes = [models.Index(fields=["user"], condition=Q(sent_at=None), name="unsent_notices")]

    def __str__(self) -> str:
        return self.text
