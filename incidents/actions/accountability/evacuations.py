"""What follows an evacuation order: Command's decision, radio silence and re-entry."""

from datetime import datetime

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Role
from evacportal.audit.trail import NewEvent
from evacportal.common.errors import Conflict, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS, require_on
from incidents.accountability import rollcall, standing
from incidents.accountability.models import Evacuation
from incidents.models import Incident
from incidents.orders.settling import accounting
from sops.signals.spec import Authority, Purpose, Rules


def confirm_evacuation(
    incident: Incident, *, actor: Actor, note: str = "", at: datetime | None = None
) -> None:
    """The commander confirms an evacuation that someone else began."""
    require_on(actor, incident, *OPERATORS)
    note = inputs.text(note, "note")
    with accounting(incident) as events:
        evacuation = _standing(incident)
        if evacuation.decision != Evacuation.Decision.CONFIRMED:
            summary = f"Command confirmed the evacuation. {note}".strip()
            events.append(_decide(evacuation, Evacuation.Decision.CONFIRMED, summary, note, actor, at))


def countermand_evacuation(
    incident: Incident, *, actor: Actor, note: str, at: datetime | None = None
) -> None:
    """The commander gives other orders in its place. The signal stops; the PAR stays open."""
    require_on(actor, incident, *OPERATORS)
    note = inputs.text(note, "note", needed="Say what Command ordered instead.")
    with accounting(incident) as events:
        evacuation = _standing(incident)
        if evacuation.decision != Evacuation.Decision.AWAITED:
            raise Conflict(
                "This evacuation is Command's own. End it by authorising re-entry.", code="decided"
            )
        summary = f"Command gave other orders: {note}"
        events.append(_decide(evacuation, Evacuation.Decision.COUNTERMANDED, summary, note, actor, at))


def _decide(
    evacuation: Evacuation, decision: str, summary: str, note: str, actor: Actor, at: datetime | None
) -> NewEvent:
    if decision == Evacuation.Decision.COUNTERMANDED:
        kind = kinds.EVACUATION_COUNTERMANDED
        at = _end(evacuation, at)
    else:
        kind = kinds.EVACUATION_CONFIRMED
        at = inputs.moment(evacuation.incident, at, not_before=evacuation.started_at)
    evacuation.decision = decision
    evacuation.save(update_fields=["decision"])
    data: kinds.Decided = {**evacuation.as_data(), "name": "", "note": note}
    return kind.new(actor, summary, data, at)


def _end(evacuation: Evacuation, at: datetime | None) -> datetime:
    """Returns when it ended. A late entry cannot take back an order that was given after it."""
    when = inputs.moment(evacuation.incident, at, not_before=evacuation.started_at)
    orders = evacuation.incident.orders.filter(purpose=Purpose.EVACUATION, voided_at=None)
    if at and orders.filter(ordered_at__gt=when).exists():
        raise Conflict(
            "Evacuation was ordered again after that time, and the later order stands. "
            "Record what happened earlier in a note.",
            code="later_order_stands",
        )
    evacuation.ended_at = when
    evacuation.save(update_fields=["ended_at"])
    return when


def reentry_authority(rules: Rules) -> tuple[Authority, ...]:
    """Where the SOP names nobody, it is the commander's decision."""
    return rules.reentry.authority if rules.reentry else (Authority.INCIDENT_COMMANDER,)


def authorise_reentry(
    incident: Incident,
    *,
    actor: Actor,
    authorised_by: str,
    name: str = "",
    note: str = "",
    override_reason: str = "",
    at: datetime | None = None,
    seen: int | None = None,
) -> None:
    """Ends the evacuation, and stops its signal. While anyone is unaccounted for, it needs a reason too."""
    own = (Role.SAFETY_OFFICER,) if authorised_by == Authority.SAFETY_OFFICER else ()
    require_on(actor, incident, *OPERATORS, *own)
    allowed = reentry_authority(inputs.rules_of(incident))
    if authorised_by not in list(Authority) or not Authority(authorised_by).within(allowed):
        message = f"Re-entry is authorised only by: {' or '.join(found.label for found in allowed)}."
        raise Invalid(message, field="authorised_by", code="not_authorised")
    name = inputs.text(name, "name", 120)
    note = inputs.text(note, "note")
    reason = inputs.reason(override_reason, "override_reason")
    with accounting(incident) as events:
        evacuation = _standing(incident)
        reasons = standing.unaccounted(incident.pk)
        advice = "Record a rescue entry under the MAYDAY, or give a reason for re-entering anyway."
        standing.require_accounted(reasons, reason, advice)
        standing.require_seen(incident.pk, seen)
        at = _end(evacuation, at)
        who = f"the {Authority(authorised_by).label}" + (f" ({name})" if name else "")
        data: kinds.Reentry = {
            **evacuation.as_data(),
            "authorised_by": str(authorised_by),
            "name": name,
            "note": note,
            "unaccounted": reasons,
            "override_reason": reason if reasons else "",
        }
        override = f", by override, though {rollcall.in_brief(reasons)}. Reason: {reason}" if reasons else "."
        summary = f"Re-entry was authorised by {who}{override} {note}".strip()
        events.append(kinds.REENTRY_AUTHORISED.new(actor, summary, data, at))


def _standing(incident: Incident) -> Evacuation:
    evacuation = incident.evacuations.filter(ended_at=None).first()
    if evacuation is None:
        raise Conflict("No evacuation stands on this incident.", code="no_evacuation")
    return evacuation


def start_silence(incident: Incident, *, actor: Actor, at: datetime | None = None) -> None:
    require_on(actor, incident, *OPERATORS)
    at = inputs.moment(incident, at)
    with accounting(incident) as events:
        events += standing.start_silence(incident, "command", Rules(), actor, at)


def end_silence(incident: Incident, *, actor: Actor, at: datetime | None = None) -> None:
    """Always allowed. The record says whether what the SOP waits for had come about."""
    require_on(actor, incident, *OPERATORS)
    with accounting(incident) as events:
        for silence in standing.silences(incident.pk):
            when = inputs.moment(incident, at, not_before=silence.started_at)
            events.append(standing.end_silence(silence, actor, when))
