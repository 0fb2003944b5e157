"""What accountability does when an order is placed, a unit leaves or the incident closes.

Each is called under the incident's lock, and returns entries for the same transaction. One may refuse.
"""

from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import Entry
from evacportal.prepared import insert_all
from incidents.accountability import rollcall, standing
from incidents.accountability.models import Emergency, Evacuation, Par
from incidents.accountability.reading import assessment_of
from incidents.models import Crew, Incident, Order
from sops.library.playbook import Offered, Playbook
from sops.signals.spec import Authority, Purpose, Rules


def order_placed(order: Order, offered: Offered, playbook: Playbook, actor: Actor) -> list[Entry]:
    """On the order's hot path, and never refuses."""
    incident, purpose, rules, at = order.incident, order.purpose, playbook.rules, order.ordered_at
    if purpose in (Purpose.MAYDAY, Purpose.URGENT):
        standing_calls = incident.emergencies.filter(kind=purpose, cleared_at=None)
        if standing_calls.update(broadcast_fault="") or order.call:
            return []
        call = Emergency(incident=incident, kind=purpose, nature=order.hazard, declared_at=at)
        return standing.declare(call, rules, actor)
    if purpose == Purpose.EVACUATION:
        return _evacuate(order, offered, rules, actor)
    if purpose == Purpose.MAYDAY_CLEARED:
        incident.emergencies.filter(kind=Purpose.MAYDAY).exclude(cleared_at=None).update(broadcast_fault="")
    entries = standing.silence_if_due(incident, purpose, rules, actor, at)
    if standing.par_is_due(purpose, rules) and not rollcall.open_par(incident.pk):
        entries += rollcall.begin(incident, purpose, rules, ENGINE, at, order=order.pk)
    return entries


def _evacuate(order: Order, offered: Offered, rules: Rules, actor: Actor) -> list[Entry]:
    """Everyone is called, whether or not the SOP asks for a PAR: only a count shows that they are out."""
    incident, at, par = order.incident, order.ordered_at, rollcall.open_par(order.incident_id)
    evacuation = next(iter(standing.evacuations(incident.pk)), None)
    if evacuation is None:
        entries, recount = [_start(order, offered, rules)], True
    elif at < evacuation.started_at and order.state != Order.State.PENDING:
        # It was entered after the order that followed it, and so every count is later than it.
        entries, recount = [], False
    else:
        entries = _confirm(evacuation, order, actor)
        says_nothing_new = entries or order.repeats_id or not offered.signal.radio
        recount = not (par and says_nothing_new)
    entries += standing.silence_if_due(incident, order.purpose, rules, actor, at)
    if recount:
        entries += rollcall.begin(incident, order.purpose, rules, ENGINE, at, replacing=par, order=order.pk)
    return entries


def _start(order: Order, offered: Offered, rules: Rules) -> Entry:
    awaited = offered.signal.command_confirms and order.ordered_by != Authority.INCIDENT_COMMANDER
    evacuation = Evacuation(
        incident=order.incident,
        order=order,
        started_at=order.ordered_at,
        decision=Evacuation.Decision.AWAITED if awaited else Evacuation.Decision.NOT_NEEDED,
        checklist=standing.checklist_of(rules.evacuation_checklist),
    )
    insert_all([evacuation])
    summary = "The evacuation stands" + (", and awaits Command's decision." if awaited else ".")
    data = {**evacuation.as_data(), "needs_confirmation": awaited, "checklist": evacuation.checklist}
    return Entry(ENGINE, "evacuation.started", summary, data, order.ordered_at)


def _confirm(evacuation: Evacuation, order: Order, actor: Actor) -> list[Entry]:
    if order.ordered_by != Authority.INCIDENT_COMMANDER or evacuation.decision != Evacuation.Decision.AWAITED:
        return []
    evacuation.decision = Evacuation.Decision.CONFIRMED
    evacuation.save(update_fields=["decision"])
    data = {**evacuation.as_data(), "name": order.ordered_by_name, "note": ""}
    summary = "Command confirmed it by ordering it again."
    return [Entry(actor, "evacuation.confirmed", summary, data, order.ordered_at)]


def crew_leaving(crew: Crew, actor: Actor, override_reason: str = "", override_by: str = "") -> list[Entry]:
    """A crew that is released by override stays in doubt until it is counted."""
    reasons = standing.unaccounted(crew.incident_id, crew)
    if not reasons:
        return []
    if not override_reason:
        raise standing.UnaccountedFor(f"{crew} cannot be released: {rollcall.in_brief(reasons)}.")
    entry = _overridden(f"{crew} was released", reasons, override_reason, override_by, actor)
    return [Entry(actor, "release.overridden", entry.summary, {**entry.data, "crew": crew.pk})]


def closing(incident: Incident, actor: Actor, override_reason: str, override_by: str = "") -> list[Entry]:
    # Rows that an earlier release left may be behind the assessment.
    assessment, now = assessment_of(incident.pk), timezone.now()
    advice = "Account for them, or give a supervisor's reason for closing anyway."
    standing.require_accounted(assessment.unaccounted, override_reason, advice)
    entries = rollcall.record(assessment)
    if assessment.in_doubt:
        entries.append(_overridden("Closed", assessment.unaccounted, override_reason, override_by, actor))
    if par := rollcall.open_par(incident.pk):
        entries.append(rollcall.end(par, Par.State.ABANDONED, "The PAR was never completed.", ENGINE, now))
    for silence in standing.silences(incident.pk):
        entries.append(standing.end_silence(silence, ENGINE, now, closing=True))
    return entries


def _overridden(what: str, unaccounted: list[str], reason: str, by: str, actor: Actor) -> Entry:
    summary = (
        f"{what} by override{by and f' of {by}'}, though {rollcall.in_brief(unaccounted)}. Reason: {reason}"
    )
    data = {"reason": reason, "by": by, "unaccounted": unaccounted}
    return Entry(actor, "accountability.overridden", summary, data)
