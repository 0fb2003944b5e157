"""One message being applied, under its incident's lock."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from evacportal.agencies.access import Actor
from evacportal.audit import trail
from incidents import kinds
from incidents.accountability import rollcall, standing
from incidents.cad.intake.memory import Heard, Memory
from incidents.cad.intake.messages import Message, Receipt
from incidents.models import Incident

# What the console says when a horn or a channel that CAD reported must be worked by a person.
BY_HAND = "CAD reported it during the signal, and CAD never sounds one"


@dataclass(frozen=True)
class Turn:
    message: Message
    receipt: Receipt
    actor: Actor

    @property
    def incident(self) -> Incident:
        return self.receipt.link.incident

    def hear(
        self, memory: Memory, name: str, value: Any, *, at: datetime | None = None, of: str = ""
    ) -> Heard:
        heard = memory.hear(name, value, at or self.message.at, self.message.sequence)
        if heard.stale:
            self.receipt.stale.append(f"{of}.{name}" if of else name)
        return heard

    def settle(self, memory: Memory, name: str, what: str, why_not: str) -> None:
        """Say, if there is a `why_not`, that `what` was not done: in each reply, and once in the trail."""
        sentence = f"{what} {why_not}" if why_not else ""
        if sentence:
            self.receipt.held.append(sentence)
        if memory.hold(name, what if why_not else "") and self.incident.is_open:
            self.note(kinds.CAD_HELD, sentence)

    def note(self, kind: str, summary: str, **data: Any) -> None:
        trail.append(
            self.incident.chain_id, self.actor, kind, summary, {"number": self.message.number, **data}
        )

    def why_all_must_stay(self) -> str:
        """Why nobody may be taken off the incident on CAD's word just now; empty if they may."""
        reasons = standing.unaccounted(self.incident.pk)
        if reasons:
            return f"Not everyone is accounted for: {rollcall.in_brief(reasons)}."
        order = self.incident.orders.filter(finished_at=None).first()
        return f"{order} is under way." if order else ""

    def why_closed(self) -> str:
        return "" if self.incident.is_open else "The incident is closed in the portal."
