from django.db import models
from django.utils import timezone

from evacportal.agencies.models import Agency, Role, ScopedManager, User


class Credential(models.Model):
    """A secret that stands for roles in one agency. Only its hash is stored."""

    agency_path = "agency"

    agency = models.ForeignKey(Agency, on_delete=models.CASCADE, related_name="+")
    roles = models.JSONField()
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField("made", default=timezone.now)
    expires_at = models.DateTimeField("expires")
    revoked_at = models.DateTimeField("revoked", null=True, blank=True)

    objects = ScopedManager()

    class Meta:
        abstract = True

    @property
    def role_names(self) -> str:
        return ", ".join(role.label.lower() for role in Role if role in self.roles)

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at <= timezone.now() else "active"


class Token(Credential):
    class Scope(models.TextChoices):
        FULL = "full", "Everything that its roles allow"
        READ = "read", "Reading only"
        CAD = "cad", "CAD messages only: it can never sound a signal"

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="tokens", verbose_name="acts as")
    name = models.CharField(max_length=80)
    hint = models.CharField("ends in", max_length=4)
    scope = models.CharField("may do", max_length=10, choices=Scope, default=Scope.FULL)
    for_system = models.BooleanField(default=False, help_text="It belongs to the agency, and to no person.")

    class Meta:
        verbose_name = "API token"
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class Invitation(Credential):
    name = models.CharField(max_length=120)
    email = models.EmailField("e-mail", blank=True)
    invited_by = models.ForeignKey(User, null=True, blank=True, on_delete=models.CASCADE, related_name="+")
    accepted_at = models.DateTimeField("accepted", null=True, blank=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Invitation to {self.name}"

    @property
    def state(self) -> str:
        """It lapses with its sender's role: a parting administrator cannot leave a way back in."""
        state = "accepted" if self.accepted_at else super().state
        sender = self.invited_by
        if state == "active" and sender and not sender.holds(self.agency_id, Role.ADMINISTRATOR):
            return "lapsed"
        return state


class CacheEntry(models.Model):
    """The table behind `evacportal.accounts.cache` on PostgreSQL."""

    name = models.TextField(primary_key=True)
    value = models.BinaryField()
    expires = models.FloatField()

    def __str__(self) -> str:
        return self.name
