"""Checklists, notes and corrections."""

from datetime import datetime

from evacportal.agencies.access import Actor
from evacportal.audit.hashing import timestamp
from evacportal.audit.models import Event
from evacportal.common.errors import Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS, OPERATORS_AND_SAFETY, changing, require_on
from incidents.accountability.models import Emergency, Evacuation
from incidents.models import Incident

NOTE_TAKERS = OPERATORS_AND_SAFETY


def tick_checklist(
    owner: Evacuation | Emergency, key: str, *, actor: Actor, done: bool = True, at: datetime | None = None
) -> None:
    incident = owner.incident
    require_on(actor, incident, *OPERATORS)
    at = inputs.moment(incident, at)
    with changing(incident) as events:
        owner.refresh_from_db(fields=["checklist"])
        item = next((item for item in owner.checklist if item["key"] == key), None)
        if item is None:
            known = ", ".join(item["key"] for item in owner.checklist) or "none"
            raise Invalid(f"The checklist has no step “{key}”. It has: {known}.", field="key")
        if done != bool(item["done_at"]):
            item.update(done_at=timestamp(at) if done else None, by=actor.name if done else "")
            owner.save(update_fields=["checklist"])
            data: kinds.Ticked = {"key": key, "label": item["label"]}
            if isinstance(owner, Evacuation):
                data["evacuation"] = owner.pk
            else:
                data["emergency"] = owner.pk
            kind = kinds.CHECKLIST_TICKED if done else kinds.CHECKLIST_UNTICKED
            said = "done" if done else "not done after all"
            events.append(kind.new(actor, f"{owner}, {said}: {item['label']}.", data, at))


def add_note(
    incident: Incident, text: str, *, actor: Actor, corrects: int | None = None, at: datetime | None = None
) -> None:
    """`corrects` is the seq of a mistaken entry, which stays as it is. A closed incident takes these too."""
    require_on(actor, incident, *NOTE_TAKERS)
    text = inputs.text(text, "text", 2000, needed="Write what happened.")
    at = inputs.moment(incident, at)
    with changing(incident, closed_too=True) as events:
        if corrects is None:
            events.append(kinds.NOTE_ADDED.new(actor, text, {"text": text}, at))
            return
        wrong = Event.objects.filter(chain=incident.chain_id, seq=corrects).first()
        if wrong is None:
            raise Invalid(f"This incident has no entry {corrects}.", field="corrects")
        data: kinds.Correction = {"text": text, "corrects": corrects, "corrected_kind": wrong.kind}
        events.append(kinds.ENTRY_CORRECTED.new(actor, f"Correction to entry {corrects}: {text}", data, at))
