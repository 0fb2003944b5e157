"""A procedure's settings, and departments' local variants of it."""

from typing import Any

from django.db import transaction

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role
from evacportal.common.errors import Conflict, Invalid
from sops import kinds
from sops.actions._shared import lock_agency, record_procedure
from sops.actions.drafting import add_version, columns_of
from sops.models import Procedure, Version

SETTINGS = ("allow_variants", "share_signals", "review_months", "review_on")
MAX_REVIEW_MONTHS = 120


@transaction.atomic
def configure_procedure(procedure: Procedure, *, actor: Actor, **settings: Any) -> Procedure:
    require(actor, procedure.agency_id, Role.ADMINISTRATOR)
    lock_agency(procedure.agency_id)
    procedure.refresh_from_db()
    after = {
        name: settings[name]
        for name in SETTINGS
        if settings.get(name, ...) not in (..., getattr(procedure, name))
    }
    if after.get("review_months", 0) > MAX_REVIEW_MONTHS:
        raise Invalid(f"Reviews are at most {MAX_REVIEW_MONTHS} months apart.", field="review_months")
    if after.get("allow_variants") and not procedure.agency.is_commission:
        raise Invalid("Only a commission's procedure can have local variants.", field="allow_variants")
    if after.get("allow_variants") is False:
        require_no_live_variants(procedure)
    if after:
        before = {name: _plain(getattr(procedure, name)) for name in after}
        for name, value in after.items():
            setattr(procedure, name, value)
        procedure.save(update_fields=list(after))
        changed = {name: _plain(value) for name, value in after.items()}
        summary = f"Changed the settings of {procedure}."
        record_procedure(procedure, actor, kinds.PROCEDURE_CONFIGURED, summary, before=before, after=changed)
    return procedure


def require_no_live_variants(procedure: Procedure) -> None:
    live = Version.objects.current().filter(procedure__parent=procedure)
    keepers = sorted(set(live.values_list("procedure__agency__name", flat=True)))
    if keepers:
        raise Conflict(f"Retire the local variants first: {', '.join(keepers)}.", code="variants_in_force")


@transaction.atomic
def start_variant(parent: Procedure, department: Agency, *, actor: Actor) -> Version:
    """A draft that copies the commission's version in force, and stands in for it once issued."""
    require(actor, department.pk, Role.ADMINISTRATOR)
    lock_agency(department.pk)
    parent.refresh_from_db()
    if department.commission_id != parent.agency_id:
        raise Invalid("A department can vary only its own commission's procedures.", field="department")
    if not parent.allow_variants:
        raise Conflict("The commission does not permit local variants of this.", code="variants_forbidden")
    source = Version.objects.filter(procedure=parent).in_force().first()
    if source is None:
        raise Conflict("The commission has no version of this in force.", code="wrong_status")
    variant, _ = Procedure.objects.update_or_create(
        agency=department, parent=parent, defaults={"parent_seen": source}
    )
    reason = f"A local variant of the commission's {source.label}."
    return add_version(variant, columns_of(source.content), actor, reason, variant_of=source.label)


@transaction.atomic
def accept_parent_change(variant: Procedure, *, actor: Actor) -> Procedure:
    """Record that the variant has been checked against the commission's newest version."""
    require(actor, variant.agency_id, Role.ADMINISTRATOR)
    lock_agency(variant.agency_id)
    variant.refresh_from_db()
    behind: Any = Procedure.objects.filter(pk=variant.pk).behind_parent().first()
    if behind is None:
        raise Conflict("The commission has issued nothing new since this was last checked.")
    variant.parent_seen = seen = Version.objects.get(pk=behind.parent_newest)
    variant.save(update_fields=["parent_seen"])
    summary = f"Checked the local variant {variant} against the commission's {seen.label}."
    record_procedure(variant, actor, kinds.VARIANT_CHECKED, summary, parent_content_hash=seen.content_hash)
    return variant


def _plain(value: Any) -> Any:
    return value.isoformat() if hasattr(value, "isoformat") else value
