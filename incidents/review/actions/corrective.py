"""Corrective actions. They are followed up long after the sign-off."""

from datetime import date
from typing import Any

from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.audit.trail import Kind, NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import kinds
from incidents.access import changing
from incidents.review.access import FOLLOWERS_UP, REVIEWERS
from incidents.review.actions._shared import by, entry, prose, require_unsigned
from incidents.review.actions.findings import require_standing
from incidents.review.models import CorrectiveAction, Finding
from incidents.validation import assign


def add_action(finding: Finding, text: str, *, actor: Actor, owner: str, due_on: date) -> CorrectiveAction:
    require(actor, finding.department_id, *REVIEWERS)
    action = CorrectiveAction(incident=finding.incident, finding=finding, **by(actor))
    action.text = prose(text, needed="Say what must be done.")
    _assign(action, {"owner": owner, "due_on": due_on})
    with changing(finding.incident, closed_too=True) as events:
        require_unsigned(finding.incident)
        require_standing(finding)
        action.save()
        events.append(_event(action, actor, kinds.CORRECTIVE_ACTION_ADDED, "was set"))
    return action


def change_action(action: CorrectiveAction, *, actor: Actor, **changes: Any) -> None:
    """`changes` are owner and due_on."""
    require(actor, action.department_id, *REVIEWERS)
    with changing(action.incident, closed_too=True) as events:
        _require_open(action)
        if _assign(action, changes):
            action.save()
            events.append(_event(action, actor, kinds.CORRECTIVE_ACTION_CHANGED, "has a new owner or date"))


def complete_action(action: CorrectiveAction, outcome: str, *, actor: Actor) -> None:
    require(actor, action.department_id, *FOLLOWERS_UP)
    outcome = prose(outcome, "outcome", needed="Say what was done.")
    with changing(action.incident, closed_too=True) as events:
        _require_open(action)
        action.done_at = timezone.now()
        action.outcome = outcome
        action.save()
        events.append(_event(action, actor, kinds.CORRECTIVE_ACTION_COMPLETED, "was completed"))


def _assign(action: CorrectiveAction, values: dict[str, Any]) -> bool:
    changed = assign(action, values, ["owner", "due_on"])
    opened = timezone.localdate(action.incident.opened_at, action.incident.department.zone)
    if action.due_on < opened:
        raise Invalid(f"The due date cannot be before the incident, on {opened}.", field="due_on")
    return bool(changed)


def _require_open(action: CorrectiveAction) -> None:
    action.refresh_from_db(fields=["owner", "due_on", "done_at"])
    if action.done_at:
        raise Conflict("This corrective action has already ended.", code="action_done")


def _event(action: CorrectiveAction, actor: Actor, kind: Kind[kinds.Filed], said: str) -> NewEvent:
    content = {"action": action.pk, "finding": action.finding_id, "due_on": action.due_on.isoformat()}
    content |= {name: getattr(action, name) for name in ("text", "owner", "outcome")}
    summary = f"A corrective action for finding {action.finding.number} {said}."
    return entry(actor, kind, summary, content)
