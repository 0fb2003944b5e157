"""Review: asking for it, commenting, approving and sending back."""

from collections.abc import Collection
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Role
from evacportal.common.errors import Conflict, Invalid
from sops import kinds
from sops.actions._confirming import in_summary, require_confirmed
from sops.actions._shared import lock, note, record, remark, require_open, require_unchanged
from sops.actions.drafting import columns_of, rewrite, void_approvals
from sops.library import effects, notices
from sops.models import DRAFT_READERS, Review, State, Version
from sops.signals import assumptions


@transaction.atomic
def submit_version(version: Version, *, actor: Actor, text: str = "") -> Version:
    require(actor, version.procedure.agency_id, Role.ADMINISTRATOR)
    lock(version)
    _require_state(version, "sent for review", State.DRAFT)
    review = note(version, actor, Review.Decision.SUBMIT, remark(text))
    _move(version, State.IN_REVIEW)
    record(
        version, actor, kinds.VERSION_SUBMITTED, f"Asked for a review of {version.label}.", text=review.text
    )
    notices.review_wanted(review)
    return version


@transaction.atomic
def comment_on_version(version: Version, *, actor: Actor, text: str) -> Version:
    require(actor, version.procedure.agency_id, *DRAFT_READERS)
    lock(version)
    require_open(version)
    review = note(version, actor, Review.Decision.COMMENT, remark(text, needed="Write a comment first."))
    record(version, actor, kinds.VERSION_COMMENTED, f"Commented on {version.label}.", text=review.text)
    return version


@transaction.atomic
def approve_version(
    version: Version, *, actor: Actor, seen: str, text: str = "", confirmed: Collection[str] | None = None
) -> Version:
    """`seen` is the hash of the content that the approver read. An author's approval is not enough alone.

    `confirmed` has the codes of the cautions in `effects.of_issuing` that the approver accepts.
    """
    require(actor, version.procedure.agency_id, Role.APPROVER)
    lock(version)
    require_unchanged(version, seen)
    _require_state(version, "approved", State.IN_REVIEW, State.APPROVED)
    cautions = effects.of_issuing(version, timezone.now()).cautions
    cautioned = require_confirmed(cautions, confirmed)
    earlier = version.approvals.filter(user=actor.user).first() if actor.user else None
    by_author = bool(actor.user and version.authors.filter(pk=actor.user.pk).exists())
    review = earlier or note(version, actor, Review.Decision.APPROVE, remark(text), by_author=by_author)
    review.confirmed = sorted(
        {*review.confirmed, *(one.code for one in cautions if one.code in (confirmed or ()))}
    )
    review.save(update_fields=["confirmed"])
    settles = version.state == State.IN_REVIEW and is_approved(version)
    if settles:
        _move(version, State.APPROVED)
        notices.review_answered(review)
    if settles or not earlier:
        record(
            version,
            actor,
            kinds.VERSION_APPROVED,
            f"Approved {version.label}"
            + (", as one of its authors." if by_author else ".")
            + in_summary(cautioned),
            text=review.text,
            by_author=by_author,
            cautions=cautioned,
            self_approval_allowed=version.procedure.agency.allow_self_approval,
        )
    return version


@transaction.atomic
def send_back_version(version: Version, *, actor: Actor, text: str) -> Version:
    require(actor, version.procedure.agency_id, Role.APPROVER)
    lock(version)
    _require_state(version, "sent back", State.IN_REVIEW, State.APPROVED)
    review = note(
        version, actor, Review.Decision.SEND_BACK, remark(text, needed="Say in a comment what must change.")
    )
    _move(version, State.DRAFT)
    voided = void_approvals(version)
    record(
        version,
        actor,
        kinds.VERSION_SENT_BACK,
        f"Sent back {version.label}.",
        text=review.text,
        voided=voided,
    )
    notices.review_answered(review)
    return version


@transaction.atomic
def confirm_assumed(version: Version, values: Collection[str], *, actor: Actor, seen: str) -> Version:
    """Clear the marks named as "signal-key:path". No value changes, so the approver becomes no author."""
    require(actor, version.procedure.agency_id, Role.APPROVER)
    lock(version)
    require_open(version)
    require_unchanged(version, seen)
    spec = version.spec
    marked = assumptions.unconfirmed(spec)
    if not values or not set(marked).issuperset(values):
        raise Invalid("Choose one or more of the values that are marked as assumed.", field="values")
    signals = tuple(
        replace(signal, assumed=tuple(p for p in signal.assumed if f"{signal.key}:{p}" not in values))
        for signal in spec.signals
    )
    voided = rewrite(version, columns_of(replace(version.content, spec=replace(spec, signals=signals))), None)
    note(version, actor, Review.Decision.CONFIRM, "\n".join(marked[key] for key in marked if key in values))
    summary = f"Confirmed assumed values in {version.label}."
    record(version, actor, kinds.VERSION_CONFIRMED, summary, values=sorted(values), was=seen, voided=voided)
    return version


def is_approved(version: Version) -> bool:
    standing = version.approvals
    if not version.procedure.agency.allow_self_approval:
        standing = standing.filter(by_author=False)
    return standing.exists()


def _require_state(version: Version, verb: str, *states: State) -> None:
    if version.state not in states:
        status = version.status.label.lower()
        raise Conflict(f"{version.label} cannot be {verb}: its status is {status}.", code="wrong_status")


def _move(version: Version, state: State) -> None:
    version.state = state
    version.save(update_fields=["state"])
