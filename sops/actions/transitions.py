"""The steps of a version's life, by the names that admin's buttons and the API's routes share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from evacportal.agencies.access import Actor, require
from sops import actions
from sops.actions.issuing import effect_of_withdrawing, start_of
from sops.library import effects
from sops.models import DRAFT_READERS, Status, Version


@dataclass(frozen=True)
class Transition:
    action: Callable[..., Version]
    takes: tuple[str, ...]
    done: str

    def take(self, version: Version, actor: Actor, given: Mapping[str, Any]) -> Version:
        return self.action(
            version, actor=actor, **{name: given[name] for name in self.takes if name in given}
        )


def _revise(version: Version, *, actor: Actor, reason: str) -> Version:
    """This step shows the draft, so it is only for those who may read that agency's drafts."""
    require(actor, version.procedure.agency_id, *DRAFT_READERS)
    return actions.open_revision(version, actor=actor, reason=reason)


TRANSITIONS = {
    "submit": Transition(actions.submit_version, ("text",), "It is with the approvers."),
    "comment": Transition(actions.comment_on_version, ("text",), "Your comment is added."),
    "confirm": Transition(actions.confirm_assumed, ("seen", "values"), "Those values are confirmed."),
    "approve": Transition(
        actions.approve_version, ("seen", "text", "confirmed"), "Your approval is recorded."
    ),
    "send-back": Transition(actions.send_back_version, ("text",), "It is back with its authors."),
    "issue": Transition(actions.issue_version, ("effective_on", "confirmed"), "It is issued."),
    "withdraw": Transition(
        actions.withdraw_version, ("text", "confirmed"), "It is withdrawn, and will not take effect."
    ),
    "retire": Transition(
        actions.retire_version, ("text", "effective_on", "confirmed"), "Its retirement is recorded."
    ),
    "mark-reviewed": Transition(
        actions.mark_reviewed, ("text",), "The review is recorded, and the next is set."
    ),
    "discard": Transition(actions.discard_draft, (), "The draft is discarded."),
    "revise": Transition(_revise, ("reason",), "This is the procedure's open version."),
}


def effect_of_next(version: Version, day: date | None = None) -> effects.Effect | None:
    """Of issuing an open version, withdrawing a scheduled one, or retiring the one in force."""
    if version.status == Status.SCHEDULED:
        return effect_of_withdrawing(version)
    at = start_of(day, version.procedure.agency)
    if version.is_open:
        return effects.of_issuing(version, at)
    return effects.of_retiring(version, at) if version.status == Status.IN_FORCE else None
