"""Which events can be sent, and what a message says."""

import hashlib
import json
import secrets
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from evacportal.audit.hashing import timestamp
from evacportal.audit.models import Event
from evacportal.common.text import one_line, stamp
from incidents.cad.models import Delivery, Webhook
from incidents.models import Incident

EVENTS = {
    "incident.opened": "An incident is opened",
    "incident.closed": "An incident is closed",
    "command.transferred": "Command passes",
    "order.placed": "A signal is ordered",
    "order.finished": "A signal ends or is stopped",
    "order.missed": "A signal could not be completed",
    "evacuation.countermanded": "An evacuation is countermanded",
    "reentry.authorised": "Re-entry is authorised",
    "reentry.voided": "Re-entry is voided as a mistake",
    "par.opened": "A PAR begins",
    "par.completed": "A PAR is complete",
    "par.reopened": "A completed PAR is opened again",
    "par.voided": "A PAR is voided as a mistake",
    "member.missing": "A count comes up short",
    "member.found": "A missing member is found",
    "order.voided": "An order is voided as a mistake",
    "mayday.voided": "A MAYDAY is voided as a mistake",
    "urgent.voided": "An URGENT is voided as a mistake",
    "silence.voided": "Radio silence is voided with its cause",
    "mayday.declared": "A MAYDAY is declared",
    "mayday.cleared": "A MAYDAY is cleared",
    "mayday.reopened": "A cleared MAYDAY is opened again",
    "urgent.declared": "An URGENT is declared",
    "urgent.cleared": "An URGENT is cleared",
    "silence.started": "Radio silence begins",
    "silence.ended": "Radio silence ends",
    "accountability.overridden": "An incident is closed with people unaccounted for",
    "cad.held": "Something that CAD asked for is left to a dispatcher",
}
# Whoever is told that all is well must also be told when that is taken back.
USUAL_EVENTS = (
    "order.placed",
    "order.missed",
    "par.completed",
    "par.reopened",
    "mayday.declared",
    "mayday.cleared",
    "mayday.reopened",
)
# Whoever subscribes to one of these is also sent what takes it back.
TAKEN_BACK = {
    "order.voided": ("order.placed",),
    "mayday.voided": ("mayday.declared",),
    "urgent.voided": ("urgent.declared",),
    "reentry.voided": ("reentry.authorised",),
    "silence.voided": ("silence.started",),
    "par.voided": ("par.opened", "par.completed"),
    "par.reopened": ("par.completed",),
    "member.missing": ("par.completed",),
    "mayday.reopened": ("mayday.cleared",),
}
TEST = "webhook.test"
LONGEST_COMMENT = 240
_PLAIN = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "–": "-", "—": "-", "…": "...", "·": "-"})


def comment_line(summary: str, at: datetime, zone: ZoneInfo, *, drill: bool = False) -> str:
    """The mark and the time come first, so that they survive a CAD that cuts long comments."""
    text = one_line(summary.removeprefix("Drill: ")).translate(_PLAIN)
    line = f"{'DRILL ' if drill else ''}{stamp(at, zone)} {text}"
    return line if len(line) <= LONGEST_COMMENT else f"{line[: LONGEST_COMMENT - 3]}..."


def delivery_of(event: Event, incident: Incident, webhook: Webhook) -> Delivery:
    department, link = incident.department, getattr(incident, "cad", None)
    data = {
        "comment": comment_line(event.summary, event.at, department.zone, drill=incident.is_drill),
        "drill": incident.is_drill,
        "department": department.slug,
        "incident": incident.pk,
        "cad_number": link.number if link else None,
        "address": incident.address,
        "box": incident.box,
        "seq": event.seq,
        "hash": event.hash,
        "actor": event.actor,
        "summary": event.summary,
        "details": event.data,
    }
    # Derived and not random, so that an event read twice, as after a restore, keeps its id.
    name = hashlib.sha256(f"{webhook.pk} {event.hash}".encode()).hexdigest()[:32]
    return _delivery(webhook, name, event.kind, event.at, data)


def trial_delivery(webhook: Webhook) -> Delivery:
    now = timezone.now()
    comment = comment_line("Test message from evacportal. No action is needed.", now, webhook.agency.zone)
    return _delivery(webhook, secrets.token_hex(16), TEST, now, {"comment": comment})


def _delivery(webhook: Webhook, name: str, kind: str, at: datetime, data: dict[str, Any]) -> Delivery:
    body = json.dumps({"type": kind, "timestamp": timestamp(at), "data": data}, separators=(",", ":"))
    return Delivery(webhook=webhook, message_id=f"msg_{name}", event=kind, comment=data["comment"], body=body)
