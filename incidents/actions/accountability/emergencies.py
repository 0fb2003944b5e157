"""Declaring, acknowledging and clearing a MAYDAY, an URGENT call or a PASS alarm."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Role
from evacportal.audit.models import Event
from evacportal.audit.trail import NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS, require_on
from incidents.accountability import rollcall, standing
from incidents.accountability.models import Emergency
from incidents.accountability.reading import assessment_of
from incidents.actions.accountability import _broadcasts
from incidents.clock import Stamp
from incidents.models import Crew, Incident
from incidents.orders.placing import Placed
from incidents.orders.settling import accounting
from incidents.validation import assign
from sops.library.playbook import playbook_for
from sops.signals.spec import Rules

CALLERS = (*OPERATORS, Role.SAFETY_OFFICER, Role.MEMBER)


def declare_emergency(
    incident: Incident,
    kind: str = Emergency.Kind.MAYDAY,
    *,
    actor: Actor,
    crew: Crew | None = None,
    idempotency_key: str = "",
    broadcast: bool = True,
    at: datetime | None = None,
    received: Stamp | None = None,
    **details: str,
) -> Emergency:
    """It is committed first, so it stands even if the SOP's broadcast cannot be ordered.

    `details` are who, location and nature. A late entry is not broadcast, and neither is a request
    that was `received` longer ago than the stall limit.
    """
    require_on(actor, incident, *CALLERS)
    inputs.check_crew(incident, crew)
    emergency = Emergency(incident=incident, crew=crew, declared_at=inputs.moment(incident, at))
    given = {"kind": str(kind), "idempotency_key": idempotency_key, **details}
    assign(emergency, given, ("kind", "idempotency_key", *Emergency.DETAILS))
    emergency.location = emergency.location or (crew.last_location if crew else "")
    playbook = playbook_for(incident.department)
    with accounting(incident) as events:
        same = incident.emergencies.filter(kind=kind, idempotency_key=emergency.idempotency_key)
        earlier = same.first() if emergency.idempotency_key else None
        if earlier is None:
            events += standing.declare(emergency, playbook.rules, actor)
    emergency = earlier or emergency
    if broadcast and at is None:
        _broadcasts.after_declaring(emergency, playbook, retry=earlier is not None, received=received)
    return emergency


def broadcast_emergency(
    emergency: Emergency, *, actor: Actor, idempotency_key: str = "", received: Stamp | None = None
) -> Placed:
    """Put a call that stands on the air again."""
    require_on(actor, emergency.incident, *OPERATORS)
    emergency.refresh_from_db(fields=["cleared_at", "nature"])
    if emergency.cleared_at:
        raise Conflict(f"{emergency} no longer stands. Reopen it if it should.", code="already_cleared")
    return _broadcasts.again(emergency, actor, idempotency_key, received)


def update_emergency(
    emergency: Emergency, *, actor: Actor, report: Mapping[str, str] | None = None, **details: Any
) -> None:
    """Change only what is named: crew, who, location, nature, or the SOP's report fields by their keys."""
    require_on(actor, emergency.incident, *OPERATORS)
    inputs.check_crew(emergency.incident, details.get("crew"))
    with accounting(emergency.incident) as events:
        emergency.refresh_from_db(from_queryset=Emergency.objects.select_related("incident"))
        before = emergency.as_data()
        named = list(details)
        emergency.crew = details.pop("crew", emergency.crew)
        assign(emergency, details, Emergency.DETAILS)
        standing.fill_report(emergency, named)
        _write_report(emergency, report or {})
        after = emergency.as_data()
        if after != before:
            emergency.save()
            summary = f"{emergency}: {_changes(before, after)}."
            events.append(kinds.CALLS[emergency.kind].updated.new(actor, summary, after))


def _write_report(emergency: Emergency, values: Mapping[str, str]) -> None:
    fields = {field["key"]: field for field in emergency.report}
    for key, value in values.items():
        if key not in fields:
            known = ", ".join(fields) or "none"
            raise Invalid(f"The SOP's report has no field “{key}”. It has: {known}.", field="report")
        fields[key]["value"] = inputs.text(value, "report", 200)
        if key in standing.REPORT_KEYS:
            setattr(emergency, standing.REPORT_KEYS[key], fields[key]["value"])


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    labels = {"name": "unit", "who": "name", "location": "location", "nature": "nature"}
    changed = {label: after[key] for key, label in labels.items() if before[key] != after[key]}
    for old, new in zip(before["report"], after["report"], strict=True):
        if old != new and new["key"] not in changed:
            changed[new["label"].lower()] = new["value"]
    return "; ".join(f"{label} {f'is {value}' if value else 'cleared'}" for label, value in changed.items())


def acknowledge_emergency(
    emergency: Emergency, *, actor: Actor, by: str = "", at: datetime | None = None
) -> None:
    """`by` is who answered the call on the air, if that is known."""
    incident = emergency.incident
    require_on(actor, incident, *OPERATORS)
    with accounting(incident) as events:
        emergency.refresh_from_db(fields=["acknowledged_at"])
        if emergency.acknowledged_at is None:
            at = _answered_at(emergency, at)
            emergency.acknowledged_at = at
            emergency.acknowledged_by = by = inputs.text(by, "by", 120)
            emergency.save(update_fields=["acknowledged_at", "acknowledged_by"])
            summary = f"{emergency} was acknowledged{by and f' by {by}'}."
            data: kinds.Acknowledged = {**emergency.as_data(), "by": by, "seconds": _since(emergency, at)}
            events.append(kinds.CALLS[emergency.kind].acknowledged.new(actor, summary, data, at))


def clear_emergency(
    emergency: Emergency,
    *,
    actor: Actor,
    found: str = "",
    confirmed_by: str = "",
    outcome: str = "",
    broadcast: bool = True,
    at: datetime | None = None,
) -> None:
    """Clears this one only. The SOP's all-clear is broadcast if that leaves nobody in doubt."""
    incident = emergency.incident
    mayday = emergency.kind == Emergency.Kind.MAYDAY
    require_on(actor, incident, *OPERATORS)
    given = {
        "found": inputs.text(found, "found", 200, needed="Name who was found." if mayday else ""),
        "confirmed_by": inputs.text(
            confirmed_by, "confirmed_by", 120, needed="Name who confirmed it." if mayday else ""
        ),
        "outcome": inputs.text(outcome, "outcome"),
    }
    playbook = playbook_for(incident.department)
    rule = playbook.rules.mayday
    on_air = bool(mayday and rule and rule.clear_signal and broadcast and at is None)
    with accounting(incident) as events:
        emergency.refresh_from_db(from_queryset=Emergency.objects.select_related("incident"))
        already = emergency.cleared_at is not None
        if not already:
            events += _clear(emergency, given, actor, _answered_at(emergency, at), on_air=on_air)
    if on_air:
        _broadcasts.after_clearing(emergency, playbook)
    if already:
        raise Conflict(f"{emergency} has already been cleared.", code="already_cleared")


def _clear(
    emergency: Emergency, given: Mapping[str, str], actor: Actor, when: datetime, *, on_air: bool
) -> list[NewEvent]:
    assign(emergency, given, given)
    emergency.cleared_at = when
    emergency.broadcast_fault = ""
    emergency.save()
    left = emergency.incident.emergencies.filter(kind=emergency.kind, cleared_at=None).count()
    summary = f"{emergency} was cleared"
    if emergency.kind == Emergency.Kind.MAYDAY:
        summary += f": {given['found']} found, confirmed by {given['confirmed_by']}"
    cleared = kinds.CALLS[emergency.kind].cleared
    data: kinds.Cleared = {
        **emergency.as_data(),
        "found": emergency.found,
        "confirmed_by": emergency.confirmed_by,
        "outcome": emergency.outcome,
        "seconds": _since(emergency, when),
        "remaining": left,
    }
    now = assessment_of(emergency.incident_id, [cleared.new(actor, "", data, when)])
    data["unaccounted"] = now.unaccounted
    data["broadcast_due"] = on_air and not now.in_doubt
    if now.in_doubt and emergency.kind == Emergency.Kind.MAYDAY:
        summary += f". Not everyone is accounted for yet: {rollcall.in_brief(now.unaccounted)}"
    return [cleared.new(actor, f"{summary}. {given['outcome']}".strip(), data, when)]


def reopen_emergency(
    emergency: Emergency, *, actor: Actor, reason: str = "", at: datetime | None = None
) -> None:
    """For the wrong person found. It must be acknowledged again, and an all-clear on the air is cut off."""
    incident = emergency.incident
    require_on(actor, incident, *OPERATORS)
    reason = inputs.text(reason, "reason")
    playbook = playbook_for(incident.department)
    with accounting(incident) as events:
        emergency.refresh_from_db(from_queryset=Emergency.objects.select_related("incident"))
        if emergency.voided_at:
            raise Conflict(f"{emergency} was voided as a mistake. Declare a new one.", code="voided")
        if emergency.cleared_at:
            events += _reopen(emergency, reason, playbook.rules, actor, at)
    if at is None:
        _broadcasts.after_reopening(emergency, playbook)


def _reopen(
    emergency: Emergency, reason: str, rules: Rules, actor: Actor, at: datetime | None
) -> list[NewEvent]:
    incident = emergency.incident
    when = inputs.moment(incident, at, not_before=emergency.cleared_at)
    data: kinds.Reopened = {
        **emergency.as_data(),
        "reason": reason,
        "found": emergency.found,
        "confirmed_by": emergency.confirmed_by,
        "broadcast_due": at is None,
    }
    emergency.cleared_at = emergency.acknowledged_at = None
    emergency.found = emergency.confirmed_by = emergency.outcome = emergency.acknowledged_by = ""
    emergency.broadcast_fault = ""  # It was the all-clear's.
    emergency.save()
    summary = f"{emergency} was reopened. {reason}".strip()
    return [
        kinds.CALLS[emergency.kind].reopened.new(actor, summary, data, when),
        *standing.silence_if_due(incident, emergency.kind, rules, actor, when),
    ]


def _answered_at(emergency: Emergency, at: datetime | None) -> datetime:
    """A late entry of what was true before the call was reopened does not answer it now."""
    incident = emergency.incident
    when = inputs.moment(incident, at, not_before=emergency.declared_at)
    reopened = kinds.CALLS[emergency.kind].reopened
    since = Event.objects.filter(chain=incident.chain_id, kind=reopened, at__gt=when)
    if at and any(event.data["emergency"] == emergency.pk for event in since):
        raise Conflict(f"{emergency} was reopened after that time, and stands.", code="reopened_since")
    return when


def _since(emergency: Emergency, at: datetime) -> float:
    return round((at - emergency.declared_at).total_seconds(), 3)
