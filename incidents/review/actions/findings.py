"""Findings, and the revisions that they open."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.audit.models import Chain
from evacportal.audit.trail import Kind, NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import kinds
from incidents.access import changing
from incidents.models import Incident
from incidents.review.access import REVIEWERS
from incidents.review.actions._shared import by, entry, prose, require_unsigned
from incidents.review.dossier import pinned_versions
from incidents.review.models import CorrectiveAction, Finding
from incidents.validation import assign
from sops import actions as library
from sops.models import Version

MAX_EVENTS = 500
MAX_FINDINGS = 200


def add_finding(
    incident: Incident, title: str, *, actor: Actor, text: str = "", events: Iterable[int] = ()
) -> Finding:
    require(actor, incident.department_id, *REVIEWERS)
    finding = Finding(incident=incident, **by(actor))
    _fill(finding, {"title": title, "text": text, "events": events})
    with changing(incident, closed_too=True) as new_events:
        require_unsigned(incident)
        finding.number = incident.findings.count() + 1
        if finding.number > MAX_FINDINGS:
            raise Conflict(f"A review holds at most {MAX_FINDINGS} findings.", code="too_many_findings")
        finding.save()
        new_events.append(_event(finding, actor, kinds.FINDING_ADDED, "was recorded"))
    return finding


def change_finding(finding: Finding, *, actor: Actor, **changes: Any) -> None:
    """`changes` are title, text and events. What it said before stays in the evidence."""
    require(actor, finding.department_id, *REVIEWERS)
    with changing(finding.incident, closed_too=True) as events:
        require_unsigned(finding.incident)
        require_standing(finding)
        before = _content(finding)
        _fill(finding, changes)
        if _content(finding) != before:
            finding.save()
            events.append(_event(finding, actor, kinds.FINDING_CHANGED, "was reworded"))


def withdraw_finding(finding: Finding, reason: str, *, actor: Actor) -> None:
    """Its open corrective actions end with it."""
    require(actor, finding.department_id, *REVIEWERS)
    reason = prose(reason, "reason", needed="Say why the finding is withdrawn.")
    with changing(finding.incident, closed_too=True) as events:
        require_unsigned(finding.incident)
        require_standing(finding)
        finding.withdrawn_because = reason
        finding.save()
        undone = finding.corrective_actions.filter(done_at=None)
        undone.update(done_at=timezone.now(), outcome=CorrectiveAction.DROPPED)
        events.append(_event(finding, actor, kinds.FINDING_WITHDRAWN, "was withdrawn"))


def open_revision(finding: Finding, version: Version, *, actor: Actor) -> Version:
    """A draft of the procedure that `version` belongs to, starting from the newest that was issued."""
    incident = finding.incident
    require(actor, finding.department_id, *REVIEWERS)
    if version not in pinned_versions(incident):
        raise Invalid(f"{version} did not bind this incident.", field="version")
    newest = Version.objects.in_force().filter(procedure=version.procedure_id).first() or version
    # A commission's drafts are read outside the department, so the reason gives only the title.
    link = settings.BASE_URL + reverse("review:finding", args=[finding.pk])
    reason = (
        f"{finding} of the review of {incident.department}'s incident {incident.pk}: {finding.title} {link}"
    )
    with changing(incident, closed_too=True) as events:
        require_standing(finding)
        if finding.revision and finding.revision.is_open:
            raise Conflict(f"{finding} already has a draft: {finding.revision}.", code="revision_open")
        finding.revision = library.open_revision(newest, actor=actor, reason=reason)
        finding.save()
        events.append(
            _event(finding, actor, kinds.FINDING_REVISION_OPENED, f"opened a draft of {version.number}")
        )
    return finding.revision


def require_standing(finding: Finding) -> None:
    finding.refresh_from_db(fields=["title", "text", "events", "withdrawn_because", "revision"])
    if finding.withdrawn_because:
        raise Conflict(f"{finding} has been withdrawn.", code="finding_withdrawn")


def _fill(finding: Finding, given: dict[str, Any]) -> None:
    if "text" in given:
        finding.text = prose(given.pop("text"))
    if "events" in given:
        finding.events = events = sorted(set(given.pop("events")))
        head = Chain.objects.values_list("head_seq", flat=True).get(pk=finding.incident.chain_id)
        if len(events) > MAX_EVENTS:
            raise Invalid(f"A finding cites at most {MAX_EVENTS} events.", field="events")
        for seq in (seq for seq in events if not 1 <= seq <= head):
            raise Invalid(f"There is no event {seq}: this trail runs from 1 to {head}.", field="events")
    assign(finding, given, ["title"])


def _content(finding: Finding) -> dict[str, Any]:
    names = ("number", "title", "text", "events", "withdrawn_because")
    revision = finding.revision and finding.revision.label
    return {"finding": finding.pk, **{name: getattr(finding, name) for name in names}, "revision": revision}


def _event(finding: Finding, actor: Actor, kind: Kind[kinds.Filed], said: str) -> NewEvent:
    return entry(actor, kind, f"{finding} {said}.", _content(finding))
