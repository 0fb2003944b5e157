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
from incidents import kinds
from incidents.cad.models import Delivery, Webhook
from incidents.models import Incident

EVENTS: dict[str, str] = {
    kinds.INCIDENT_OPENED: "An incident is opened",
    kinds.INCIDENT_CLOSED: "An incident is closed",
    kinds.COMMAND_TRANSFERRED: "Command passes",
    kinds.ORDER_PLACED: "A signal is ordered",
    kinds.ORDER_FINISHED: "A signal ends or is stopped",
    kinds.ORDER_MISSED: "A signal could not be completed",
    kinds.EVACUATION_COUNTERMANDED: "An evacuation is countermanded",
    kinds.REENTRY_AUTHORISED: "Re-entry is authorised",
    kinds.REENTRY_VOIDED: "Re-entry is voided as a mistake",
    kinds.PAR_OPENED: "A PAR begins",
    kinds.PAR_COMPLETED: "A PAR is complete",
    kinds.PAR_REOPENED: "A completed PAR is opened again",
    kinds.PAR_VOIDED: "A PAR is voided as a mistake",
    kinds.MEMBER_MISSING: "A count comes up short",
    kinds.MEMBER_FOUND: "A missing member is found",
    kinds.ORDER_VOIDED: "An order is voided as a mistake",
    kinds.MAYDAY.voided: "A MAYDAY is voided as a mistake",
    kinds.URGENT.voided: "An URGENT is voided as a mistake",
    kinds.SILENCE_VOIDED: "Radio silence is voided with its cause",
    kinds.MAYDAY.declared: "A MAYDAY is declared",
    kinds.MAYDAY.cleared: "A MAYDAY is cleared",
    kinds.MAYDAY.reopened: "A cleared MAYDAY is opened again",
    kinds.URGENT.declared: "An URGENT is declared",
    kinds.URGENT.cleared: "An URGENT is cleared",
    kinds.SILENCE_STARTED: "Radio silence begins",
    kinds.SILENCE_ENDED: "Radio silence ends",
    kinds.ACCOUNTABILITY_OVERRIDDEN: "An incident is closed with people unaccounted for",
    kinds.CAD_HELD: "Something that CAD asked for is left to a dispatcher",
}
# Whoever is told that all is well must also be told when that is taken back.
USUAL_EVENTS = (
    kinds.ORDER_PLACED,
    kinds.ORDER_MISSED,
    kinds.PAR_COMPLETED,
    kinds.PAR_REOPENED,
    kinds.MAYDAY.declared,
    kinds.MAYDAY.cleared,
    kinds.MAYDAY.reopened,
)
# Whoever subscribes to one of these is also sent what takes it back.
TAKEN_BACK: dict[str, tuple[str, ...]] = {
    kinds.ORDER_VOIDED: (kinds.ORDER_PLACED,),
    kinds.MAYDAY.voided: (kinds.MAYDAY.declared,),
    kinds.URGENT.voided: (kinds.URGENT.declared,),
    kinds.REENTRY_VOIDED: (kinds.REENTRY_AUTHORISED,),
    kinds.SILENCE_VOIDED: (kinds.SILENCE_STARTED,),
    kinds.PAR_VOIDED: (kinds.PAR_OPENED, kinds.PAR_COMPLETED),
    kinds.PAR_REOPENED: (kinds.PAR_COMPLETED,),
    kinds.MEMBER_MISSING: (kinds.PAR_COMPLETED,),
    kinds.MAYDAY.reopened: (kinds.MAYDAY.cleared,),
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
    department = incident.department
    link = getattr(incident, "cad", None)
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
