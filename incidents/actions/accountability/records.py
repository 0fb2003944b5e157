"""Checklists, notes and corrections."""

from datetime import datetime

from evacportal.agencies.access import Actor
from evacportal.audit.hashing import timestamp
from evacportal.audit.models import Event
from evacportal.audit.trail import Entry
from evacportal.common.errors import Invalid
from incidents import inputs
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
    with changing(incident) as entries:
        owner.refresh_from_db(fields=["checklist"])
        item = next((item for item in owner.checklist if item["key"] == key), None)
        if item is None:
            known = ", ".join(item["key"] for item in owner.checklist) or "none"
            raise Invalid(f"The checklist has no step “{key}”. It has: {known}.", field="key")
        if done != bool(item["done_at"]):
            item.update(done_at=timestamp(at) if done else None, by=actor.name if done else "")
            owner.save(update_fields=["checklist"])
            data = {type(owner).__name__.lower(): owner.pk, "key": key, "label": item["label"]}
            kind, said = (
                ("checklist.ticked", "done") if done else ("checklist.unticked", "not done after all")
            )
            entries.append(Entry(actor, kind, f"{owner}, {said}: {item['label']}.", data, at))


def add_note(
    incident: Incident, text: str, *, actor: Actor, corrects: int | None = None, at: datetime | None = None
) -> None:
    """`corrects` is the seq of a mistaken entry, which stays as it is. A closed incident takes these too."""
    require_on(actor, incident, *NOTE_TAKERS)
    text, at = inputs.text(text, "text", 2000, needed="Write what happened."), inputs.moment(incident, at)
    with changing(incident, closed_too=True) as entries:
        if corrects is None:
            entries.append(Entry(actor, "note.added", text, {"text": text}, at))
            return
        wrong = Event.objects.filter(chain=incident.chain_id, seq=corrects).first()
        if wrong is None:
            raise Invalid(f"This incident has no entry {corrects}.", field="corrects")
        data = {"text": text, "corrects": corrects, "corrected_kind": wrong.kind}
        entries.append(Entry(actor, "entry.corrected", f"Correction to entry {corrects}: {text}", data, at))
