"""Attachments, the sign-off and addenda."""

import re

from django.db import transaction
from django.db.models import Sum

from evacportal.agencies.access import Actor, require
from evacportal.audit import blobs, keys, seals
from evacportal.audit.models import Chain
from evacportal.common.errors import Conflict, Invalid, TooLarge
from evacportal.common.text import one_line
from incidents import kinds
from incidents.access import changing
from incidents.models import Incident
from incidents.review.access import REVIEWERS
from incidents.review.actions._shared import by, entry, is_signed_off, prose, require_unsigned
from incidents.review.models import Attachment, Conclusion, Finding

# A file is written under the database's write lock, which an order may be waiting for.
MAX_FILE_BYTES = 10_000_000
MAX_TOTAL_BYTES = 500_000_000
MAX_ATTACHMENTS = 500


def attach_file(
    incident: Incident, name: str, content: bytes, *, actor: Actor, finding: Finding | None = None
) -> Attachment:
    """Any kind of file. It is only ever downloaded, and can never be removed."""
    require(actor, incident.department_id, *REVIEWERS)
    if finding and finding.incident_id != incident.pk:
        raise Invalid("That finding is of another incident.", field="finding")
    if len(content) > MAX_FILE_BYTES:
        raise TooLarge(f"An attachment may be at most {MAX_FILE_BYTES // 1_000_000} MB.")
    if not content:
        raise Invalid("That file is empty.", field="file")
    name = one_line(re.split(r"[/\\]", name)[-1])[-200:] or "attachment"
    attachment = Attachment(incident=incident, finding=finding, name=name, size=len(content), **by(actor))
    with changing(incident, closed_too=True) as events:
        held = incident.attachments.aggregate(bytes=Sum("size", default=0))["bytes"]
        if held + len(content) > MAX_TOTAL_BYTES or incident.attachments.count() >= MAX_ATTACHMENTS:
            raise TooLarge(
                f"A review holds at most {MAX_ATTACHMENTS} files and {MAX_TOTAL_BYTES // 1_000_000} MB."
            )
        attachment.sha256 = blobs.store(content)
        attachment.save()
        about = {"name": name, "sha256": attachment.sha256, "finding": finding and finding.pk}
        summary = "A file was attached to the review."
        events.append(entry(actor, kinds.REVIEW_FILE_ATTACHED, summary, about, [attachment.sha256]))
    return attachment


def sign_off(incident: Incident, text: str = "", *, actor: Actor) -> Conclusion:
    """Fixes the findings, and seals the trail."""
    require(actor, incident.department_id, *REVIEWERS)
    conclusion = Conclusion(incident=incident, kind=Conclusion.Kind.SIGN_OFF, text=prose(text), **by(actor))
    keys.current()  # Its first use loads a library, which must not happen under the write lock.
    with transaction.atomic():
        with changing(incident, closed_too=True) as events:
            if incident.is_open:
                raise Conflict(
                    "The incident is still open. Sign off once it is closed.", code="incident_open"
                )
            require_unsigned(incident)
            conclusion.save()
            events.append(
                entry(actor, kinds.REVIEW_SIGNED_OFF, "The review was signed off.", {"text": conclusion.text})
            )
        seals.seal(Chain.objects.filter(pk=incident.chain_id), "sign-off")
    return conclusion


def add_addendum(incident: Incident, text: str, *, actor: Actor) -> Conclusion:
    require(actor, incident.department_id, *REVIEWERS)
    text = prose(text, needed="Write what has come to light.")
    with changing(incident, closed_too=True) as events:
        if not is_signed_off(incident):
            raise Conflict(
                "An addendum follows the sign-off. Until then, add a finding.", code="not_signed_off"
            )
        events.append(
            entry(actor, kinds.REVIEW_ADDENDUM_ADDED, "An addendum was added to the review.", {"text": text})
        )
        return incident.conclusions.create(kind=Conclusion.Kind.ADDENDUM, text=text, **by(actor))
