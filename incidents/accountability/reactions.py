"""What accountability does when an order is placed, a unit leaves or the incident closes.

Each is called under the incident's lock, and returns events for the same transaction. One may refuse.
"""

from collections.abc import Sequence

from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from incidents import kinds
from incidents.accountability import rollcall, standing
from incidents.accountability.models import Emergency, Evacuation, Par
from incidents.accountability.reading import assessment_of
from incidents.models import Crew, Incident, Order
from sops.library.playbook import Offered, Playbook
from sops.signals.spec import Authority, Purpose, Rules


def order_placed(
    order: Order, offered: Offered, playbook: Playbook, actor: Actor, on_scene: Sequence[Crew] = ()
) -> list[NewEvent]:
    """On the order's hot path, and never refuses."""
    incident = order.incident
    purpose = order.purpose
    rules = playbook.rules
    at = order.ordered_at
    if purpose in (Purpose.MAYDAY, Purpose.URGENT):
        standing_calls = incident.emergencies.filter(kind=purpose, cleared_at=None)
        if standing_calls.update(broadcast_fault="") or order.call:
            return []
        call = Emergency(incident=incident, kind=purpose, nature=order.hazard, declared_at=at)
        return standing.declare(call, rules, actor)
    if purpose == Purpose.EVACUATION:
        return _evacuate(order, offered, rules, actor, on_scene)
    if purpose == Purpose.MAYDAY_CLEARED:
        incident.emergencies.filter(kind=Purpose.MAYDAY).exclude(cleared_at=None).update(broadcast_fault="")
    events = _instruct(order, actor) + standing.silence_if_due(incident, purpose, rules, actor, at)
    if standing.par_is_due(purpose, rules) and not rollcall.open_par(incident.pk):
        events += rollcall.begin(incident, purpose, rules, ENGINE, at, order=order.pk)
    return events


def _instruct(order: Order, actor: Actor) -> list[NewEvent]:
    """What stands after an order to cease or resume work, or a hazard alert."""
    at = order.ordered_at
    if order.purpose == Purpose.CEASE_WORK:
        summary = "Work is to cease until it is ordered to resume."
        return [kinds.WORK_CEASED.new(ENGINE, summary, {"order": order.pk, "name": order.name}, at)]
    if order.purpose not in (Purpose.RESUME, Purpose.HAZARD_ALERT):
        return []
    now = assessment_of(order.incident_id)
    if order.purpose == Purpose.RESUME:
        ends_it = now.ceased and now.ceased.at <= at
        return [standing.work_resumed(now, actor, order.pk, order.override_reason, at)] if ends_it else []
    hazard = order.hazard or order.incident.hazard
    if order.repeats_id and any(
        (one.name, one.hazard) == (order.name, hazard) for one in now.alerts.values()
    ):
        return []  # A repeat keeps the acknowledgements.
    data: kinds.AlertOpened = {"order": order.pk, "name": order.name, "hazard": hazard}
    return [kinds.ALERT_OPENED.new(ENGINE, f"Every unit is to acknowledge {order}.", data, at)]


def _evacuate(
    order: Order, offered: Offered, rules: Rules, actor: Actor, on_scene: Sequence[Crew]
) -> list[NewEvent]:
    """Everyone is called, whether or not the SOP asks for a PAR: only a count shows that they are out."""
    incident = order.incident
    at = order.ordered_at
    par = rollcall.open_par(order.incident_id)
    evacuation = next(iter(standing.evacuations(incident.pk)), None)
    if evacuation is None:
        events = [_start(order, offered, rules)]
        recount = True
    elif at < evacuation.started_at and order.state != Order.State.PENDING:
        # It was entered after the order that followed it, and so every count is later than it.
        events = []
        recount = False
    else:
        events = _decide(evacuation, order, offered, actor)
        says_nothing_new = events or order.repeats_id or not offered.signal.radio
        recount = not (par and says_nothing_new)
    events += standing.silence_if_due(incident, order.purpose, rules, actor, at)
    if recount:
        events += rollcall.begin(
            incident, order.purpose, rules, ENGINE, at, replacing=par, crews=on_scene, order=order.pk
        )
    return events


def _start(order: Order, offered: Offered, rules: Rules) -> NewEvent:
    awaited = offered.signal.command_confirms and order.ordered_by != Authority.INCIDENT_COMMANDER
    evacuation = Evacuation(
        incident=order.incident,
        order=order,
        started_at=order.ordered_at,
        decision=Evacuation.Decision.AWAITED if awaited else Evacuation.Decision.NOT_NEEDED,
        checklist=standing.checklist_of(rules.evacuation_checklist),
    )
    sql.insert([evacuation])
    summary = "The evacuation stands" + (", and awaits Command's decision." if awaited else ".")
    data: kinds.EvacuationStarted = {
        **evacuation.as_data(),
        "needs_confirmation": awaited,
        "checklist": evacuation.checklist,
    }
    return kinds.EVACUATION_STARTED.new(ENGINE, summary, data, order.ordered_at)


def _decide(evacuation: Evacuation, order: Order, offered: Offered, actor: Actor) -> list[NewEvent]:
    """Command confirms by ordering as much again. Someone else's graver order awaits Command anew."""
    gravest = standing.gravest_order(evacuation, before=order)
    rank = gravest.rank if gravest else order.rank
    if order.ordered_by != Authority.INCIDENT_COMMANDER:
        if offered.signal.command_confirms and order.rank > rank:
            evacuation.decision = Evacuation.Decision.AWAITED
            evacuation.save(update_fields=["decision"])
        return []
    if evacuation.decision != Evacuation.Decision.AWAITED or order.rank < rank:
        return []
    evacuation.decision = Evacuation.Decision.CONFIRMED
    evacuation.save(update_fields=["decision"])
    data: kinds.Decided = {**evacuation.as_data(), "name": order.ordered_by_name, "note": ""}
    data["by_order"] = order.pk
    summary = "Command confirmed it by ordering it again."
    return [kinds.EVACUATION_CONFIRMED.new(actor, summary, data, order.ordered_at)]


def crew_leaving(
    crew: Crew, actor: Actor, override_reason: str = "", override_by: str = ""
) -> list[NewEvent]:
    """A crew that is released by override stays in doubt until it is counted."""
    reasons = standing.unaccounted(crew.incident_id, crew)
    if not reasons:
        return []
    if not override_reason:
        raise standing.UnaccountedFor(f"{crew} cannot be released: {rollcall.in_brief(reasons)}.")
    summary = _overridden(f"{crew} was released", reasons, override_reason, override_by)
    data: kinds.ReleaseOverridden = {
        "crew": crew.pk,
        "reason": override_reason,
        "by": override_by,
        "unaccounted": reasons,
    }
    return [kinds.RELEASE_OVERRIDDEN.new(actor, summary, data)]


def closing(incident: Incident, actor: Actor, override_reason: str, override_by: str = "") -> list[NewEvent]:
    # Rows that an earlier release left may be behind the assessment.
    assessment = assessment_of(incident.pk)
    now = timezone.now()
    advice = "Account for them, or give a supervisor's reason for closing anyway."
    standing.require_accounted(assessment.unaccounted, override_reason, advice)
    events = rollcall.record(assessment)
    if assessment.in_doubt:
        summary = _overridden("Closed", assessment.unaccounted, override_reason, override_by)
        data: kinds.Overridden = {
            "reason": override_reason,
            "by": override_by,
            "unaccounted": assessment.unaccounted,
        }
        events.append(kinds.ACCOUNTABILITY_OVERRIDDEN.new(actor, summary, data))
    par = rollcall.open_par(incident.pk)
    if par:
        events.append(rollcall.end(par, Par.State.ABANDONED, "The PAR was never completed.", ENGINE, now))
    for silence in standing.silences(incident.pk):
        events.append(standing.end_silence(silence, ENGINE, now, closing=True))
    return events


def _overridden(what: str, unaccounted: list[str], reason: str, by: str) -> str:
    whose = f" of {by}" if by else ""
    return f"{what} by override{whose}, though {rollcall.in_brief(unaccounted)}. Reason: {reason}"
