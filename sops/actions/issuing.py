"""Putting versions in force and ending them. Nothing runs on the day: the dates alone decide."""

import calendar
from collections.abc import Collection
from datetime import date, datetime, time
from typing import Any

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role, User
from evacportal.audit import trail
from evacportal.audit.models import Event
from evacportal.common.errors import Conflict, Invalid
from sops import examples, kinds
from sops.actions._confirming import in_summary, require_confirmed, warn_if_disarmed
from sops.actions._shared import local, lock, record, record_procedure, remark
from sops.actions.approval import approve_version, is_approved, submit_version
from sops.actions.drafting import name_procedure, other_numbered, require_free_number, start_draft
from sops.library import effects, notices
from sops.models import Procedure, State, Status, Version, having_status

ISSUERS = (Role.ADMINISTRATOR, Role.APPROVER)
MAX_YEARS_AHEAD = 5


@transaction.atomic
def issue_version(
    version: Version,
    *,
    actor: Actor,
    effective_on: date | None = None,
    confirmed: Collection[str] | None = None,
) -> Version:
    """In force at once, or from the start of a later day in the agency's time zone.

    `confirmed` has the codes of any cautions that its approvers have not confirmed already.
    """
    require(actor, version.procedure.agency_id, *ISSUERS)
    lock(version)
    return _issue(version, actor, start_of(effective_on, version.procedure.agency), confirmed=confirmed)


@transaction.atomic
def withdraw_version(
    version: Version, *, actor: Actor, text: str = "", confirmed: Collection[str] | None = None
) -> Version:
    """Call back a version whose date has not come. The procedure is left as it was before the issue."""
    require(actor, version.procedure.agency_id, *ISSUERS)
    lock(version)
    if version.status != Status.SCHEDULED:
        raise Conflict("Only a version whose date has not come can be withdrawn.", code="wrong_status")
    cautions = _confirm(effect_of_withdrawing(version), confirmed, actor)
    version.effective_until = version.effective_from
    version.save(update_fields=["effective_until"])
    summary = f"Withdrew {version.label}."
    retirement = _undo_issue(version)
    if retirement:
        summary += (
            f" The procedure is again to be retired from {local(retirement, version.procedure.agency)}."
        )
    summary += in_summary(cautions)
    record(version, actor, kinds.VERSION_WITHDRAWN, summary, reason=remark(text), cautions=cautions)
    notices.parent_changed(version, "withdrew")
    return version


@transaction.atomic
def retire_version(
    version: Version,
    *,
    actor: Actor,
    text: str,
    effective_on: date | None = None,
    confirmed: Collection[str] | None = None,
) -> Version:
    """End the version in force, with no successor."""
    agency = version.procedure.agency
    require(actor, agency.pk, *ISSUERS)
    lock(version)
    reason = remark(text, needed="Say why the procedure is retired.")
    if version.status != Status.IN_FORCE:
        raise Conflict("Only the version in force can be retired.", code="wrong_status")
    _require_nothing_scheduled(version.procedure)
    until = start_of(effective_on, agency)
    cautions = _confirm(effects.of_retiring(version, until), confirmed, actor)
    version.effective_until = until
    version.retired = True
    version.save(update_fields=["effective_until", "retired"])
    summary = f"Retired {version.label}, from {local(until, agency)}.{in_summary(cautions)}"
    record(
        version,
        actor,
        kinds.VERSION_RETIRED,
        summary,
        reason=reason,
        effective_until=until.isoformat(),
        cautions=cautions,
    )
    notices.parent_changed(version, "retired")
    return version


@transaction.atomic
def mark_reviewed(version: Version, *, actor: Actor, text: str = "") -> Version:
    """The periodic review found nothing to change."""
    require(actor, version.procedure.agency_id, *ISSUERS)
    lock(version)
    if version.status != Status.IN_FORCE:
        raise Conflict("Only the version in force has a periodic review.", code="wrong_status")
    procedure = version.procedure
    _schedule_review(procedure, timezone.now())
    summary = f"Reviewed {version.label}, and found nothing to change."
    next_review = procedure.review_on and procedure.review_on.isoformat()
    record_procedure(
        procedure, actor, kinds.PROCEDURE_REVIEWED, summary, text=remark(text), next_review=next_review
    )
    return version


@transaction.atomic
def install_example(
    agency: Agency,
    slug: str,
    *,
    author: Actor | User,
    approver: Actor | User,
    effective_at: datetime | None = None,
) -> Version:
    """Take an example through the whole lifecycle. Only here may the effective date lie in the past.

    Its writing, approval and issue are then dated back with it. The chain keeps the true times.
    """
    writer, judge = (who if isinstance(who, Actor) else Actor.person(who) for who in (author, approver))
    version = start_draft(agency, examples.load(slug), actor=writer, revise=True)
    submit_version(version, actor=writer)
    approve_version(version, actor=judge, seen=version.content_hash)
    start = effective_at or timezone.now()
    if start < version.created_at:
        version.created_at = version.updated_at = start
        version.save(update_fields=["created_at", "updated_at"])
        version.reviews.update(at=start)
        summary = f"Dated the example {version.label} back to {local(start, agency)}."
        record(version, writer, kinds.VERSION_BACKDATED, summary)
        return _issue(version, writer, start, issued_at=start)
    return _issue(version, writer, start)


def _issue(
    version: Version,
    actor: Actor,
    start: datetime,
    issued_at: datetime | None = None,
    confirmed: Collection[str] | None = None,
) -> Version:
    procedure = version.procedure
    _require_issuable(version)
    cautions = _confirm(effects.of_issuing(version, start), confirmed, actor, version.confirmed_codes)
    previous = procedure.versions.in_force(start).first()
    retirement = previous.effective_until if previous and previous.retired else None
    set_aside = {
        "retirement": retirement and retirement.isoformat(),
        "review_on": procedure.review_on and procedure.review_on.isoformat(),
    }
    if previous:
        previous.effective_until = start
        previous.retired = False
        previous.save(update_fields=["effective_until", "retired"])
    version.state = State.ISSUED
    version.effective_from = start
    version.issued_at = issued_at or timezone.now()
    version.issued_by = actor.name
    version.save(update_fields=["state", "effective_from", "issued_at", "issued_by"])
    name_procedure(version)
    _schedule_review(procedure, start)
    record(
        version,
        actor,
        kinds.VERSION_ISSUED,
        f"Issued {version.label}, in force from {local(start, procedure.agency)}.{in_summary(cautions)}",
        effective_from=start.isoformat(),
        supersedes=previous and previous.label,
        set_aside=set_aside,
        cautions=cautions,
        approved_by=[review.name for review in version.approvals],
        self_approval_allowed=procedure.agency.allow_self_approval,
    )
    notices.parent_changed(version, "issued")
    return version


def _confirm(
    effect: effects.Effect, confirmed: Collection[str] | None, actor: Actor, earlier: Collection[str] = ()
) -> list[kinds.CautionData]:
    accepted = {*(confirmed or ()), *earlier}
    cautions = require_confirmed(effect.cautions, None if confirmed is None else accepted)
    warn_if_disarmed(effect.cautions, accepted, actor)
    return cautions


def effect_of_withdrawing(version: Version) -> effects.Effect:
    return effects.of_withdrawing(version, _retirement_set_aside(_set_aside_by(version)))


def _retirement_set_aside(set_aside: dict[str, Any]) -> datetime | None:
    return datetime.fromisoformat(set_aside["retirement"]) if set_aside.get("retirement") else None


def _undo_issue(version: Version) -> datetime | None:
    """Put back what issuing the version displaced. Returns the date of a retirement that stands again."""
    procedure = version.procedure
    set_aside = _set_aside_by(version)
    # A review date that someone has set since is theirs to keep.
    if "review_on" in set_aside and procedure.review_on == _review_date(procedure, version.effective_from):
        procedure.review_on = set_aside["review_on"] and date.fromisoformat(set_aside["review_on"])
        procedure.save(update_fields=["review_on"])
    current = procedure.versions.in_force().first()
    if current and not other_numbered(procedure, current.number):
        name_procedure(current)
    if current is None or current.retired:
        return None
    retirement = _retirement_set_aside(set_aside)
    current.effective_until = retirement
    current.retired = retirement is not None
    current.save(update_fields=["effective_until", "retired"])
    return retirement


def _set_aside_by(version: Version) -> dict[str, Any]:
    """From the event of its issue. Not every stored event has this key."""
    chain = trail.agency_chain_id(version.procedure.agency_id)
    issues = Event.objects.filter(
        chain=chain, kind=kinds.VERSION_ISSUED, payload__contains=version.content_hash
    )
    found = (event.readable_data for event in issues.order_by("-seq"))
    return next((data.get("set_aside", {}) for data in found if data.get("version") == version.pk), {})


def _require_issuable(version: Version) -> None:
    procedure = version.procedure
    if version.state == State.ISSUED:
        raise Conflict(f"{version.label} has been issued already.", code="wrong_status")
    if version.state != State.APPROVED or not is_approved(version):
        who = "an approver" if procedure.agency.allow_self_approval else "an approver who is not its author"
        raise Conflict(f"{version.label} needs the approval of {who}.", code="not_approved")
    if procedure.parent and not procedure.parent.allow_variants:
        raise Conflict("The commission no longer permits local variants of this.", code="variants_forbidden")
    require_free_number(procedure, version.number)
    _require_nothing_scheduled(procedure)


def _require_nothing_scheduled(procedure: Procedure) -> None:
    waiting = procedure.versions.filter(having_status(Status.SCHEDULED, timezone.now())).first()
    if waiting:
        raise Conflict(
            f"{waiting.label} is waiting for its date. Withdraw it first.", code="version_scheduled"
        )


def start_of(day: date | None, agency: Agency) -> datetime:
    now = timezone.now()
    today = now.astimezone(agency.zone).date()
    if day is None or day == today:
        return now
    if day < today:
        raise Invalid("That date has passed, and what was in force then cannot change.", field="effective_on")
    if day.year > today.year + MAX_YEARS_AHEAD:
        raise Invalid(
            f"That date is over {MAX_YEARS_AHEAD} years away. Check the year.", field="effective_on"
        )
    return datetime.combine(day, time.min, agency.zone)


def _schedule_review(procedure: Procedure, since: datetime) -> None:
    procedure.review_on = _review_date(procedure, since)
    procedure.save(update_fields=["review_on"])


def _review_date(procedure: Procedure, since: datetime | None) -> date | None:
    if not (since and procedure.review_months):
        return None
    day = since.astimezone(procedure.agency.zone).date()
    year, month = divmod(day.year * 12 + day.month - 1 + procedure.review_months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
