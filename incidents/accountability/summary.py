"""Accountability as others read it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any

from django.db.models import Prefetch, QuerySet

from incidents.accountability import notices, rollcall
from incidents.accountability.assessment import Assessment
from incidents.accountability.models import Answer, Emergency, Evacuation, Measure, Par, Silence
from incidents.accountability.reading import assessments_of
from incidents.accountability.standing import is_lesser, still_stands
from incidents.models import Incident, Order
from sops.library.playbook import Playbook, playbook_for
from sops.signals.spec import Purpose


@dataclass
class Accountability:
    """One incident's assessment, with the rows that it speaks of: the present PAR and evacuation, all its
    emergencies, and any radio silence that stands."""

    par: Par | None = None
    evacuation: Evacuation | None = None
    silence: Silence | None = None
    emergencies: list[Emergency] = field(default_factory=list)
    assessment: Assessment = field(default_factory=Assessment)
    standing_orders: list[int] = field(default_factory=list)  # Those that a person should still give.
    all_clear_owed: bool = False  # The last MAYDAY is cleared, and no all-clear has gone out since.
    due: list[notices.Due] = field(default_factory=list)
    held: dict[str, list[str]] = field(default_factory=dict)  # By signal, why it needs an override now.
    gravest: Order | None = None  # Of the orders of the evacuation that stands.

    def calls(self, *kinds: str) -> list[Emergency]:
        """Those of these kinds that are not cleared."""
        return [one for one in self.emergencies if one.kind in kinds and not one.cleared_at]

    @property
    def silence_may_end(self) -> bool:
        return self.assessment.silence_may_end


def with_answers(pars: QuerySet[Par]) -> QuerySet[Par]:
    return pars.prefetch_related(Prefetch("answers", Answer.objects.select_related("crew")))


def with_measures(emergencies: QuerySet[Emergency]) -> QuerySet[Emergency]:
    measures = Prefetch("measures", Measure.objects.filter(voided_at=None).select_related("crew"))
    return emergencies.select_related("crew").prefetch_related(measures)


def accountability_of(incident_ids: Collection[int]) -> dict[int, Accountability]:
    """The same few queries however many incidents are asked for."""
    ids = list(incident_ids)
    found = {incident: Accountability(assessment=now) for incident, now in assessments_of(ids).items()}
    present = [one.assessment.par.id for one in found.values() if one.assessment.par]
    pars = with_answers(Par.objects.filter(pk__in=present))
    for par in pars:
        found[par.incident_id].par = as_assessed(par, found[par.incident_id].assessment)
    for evacuation in Evacuation.objects.filter(incident__in=ids, voided_at=None):
        found[evacuation.incident_id].evacuation = evacuation
    for silence in Silence.objects.filter(incident__in=ids, ended_at=None):
        found[silence.incident_id].silence = silence
    for emergency in with_measures(Emergency.objects.filter(incident__in=ids)):
        found[emergency.incident_id].emergencies.append(emergency)
    orders = defaultdict(list)
    for order in Order.objects.filter(incident__in=ids).defer("plan", "origin", "press"):
        orders[order.incident_id].append(order)
    playbook = cache(playbook_for)
    for incident in Incident.objects.filter(pk__in=ids).select_related("department"):
        _read_orders(found[incident.pk], orders[incident.pk])
        _read_signals(found[incident.pk], incident, playbook(incident.department), orders[incident.pk])
    return found


def as_assessed(par: Par, now: Assessment) -> Par:
    """The present PAR, changed in memory. Its rows lag only where an earlier release wrote them."""
    if now.par and now.par.id == par.pk:
        par.roll = rollcall.rows_for(par, par.roll, now)[0]
        par.state = now.par_state or par.state
        par.ended_at = None if par.state == Par.State.OPEN else par.ended_at
    return par


def _read_orders(found: Accountability, orders: list[Order]) -> None:
    now = found.assessment
    latest = {order.signal: order for order in orders if not order.voided_at}.values()
    evacuations = [order for order in orders if order.purpose == Purpose.EVACUATION and not order.voided_at]
    since = found.evacuation.order_id if found.evacuation and now.evacuated_at else float("inf")
    found.gravest = max(
        (order for order in evacuations if order.pk >= since),
        key=lambda one: (one.rank, one.pk),
        default=None,
    )
    overtaken = {
        one for one in evacuations for later in evacuations if later.pk > one.pk and later.rank > one.rank
    }
    found.standing_orders = [
        order.pk
        for order in latest
        if order not in overtaken
        and order.stop_offset is None
        and not order.given
        and not now.closed
        and still_stands(order, now)
    ]
    for call in found.calls(Emergency.Kind.MAYDAY, Emergency.Kind.URGENT):
        own = [
            order for order in orders if order.purpose == call.kind and order.ordered_at >= call.declared_at
        ]
        own = [order for order in own if order.call == call.pk or order.hazard == call.nature]
        last = own[-1] if own else next((one for one in reversed(orders) if one.purpose == call.kind), None)
        if last and _was_cut_short(last) and (own or _ended_after(last, call.declared_at)):
            words = " ".join(dict.fromkeys(cue.text for cue in last.timeline.radio if cue.kind == "speech"))
            call.broadcast_fault = call.broadcast_fault or f"It did not go out whole. Say: “{words}”"
    maydays = [
        call for call in found.emergencies if call.kind == Emergency.Kind.MAYDAY and not call.voided_at
    ]
    if maydays and not now.open_calls(Emergency.Kind.MAYDAY):
        cleared = max(call.cleared_at or call.declared_at for call in maydays)
        clears = (
            one for one in orders if one.purpose == Purpose.MAYDAY_CLEARED and one.ordered_at >= cleared
        )
        found.all_clear_owed = all(_was_cut_short(order) or order.voided_at for order in clears)


def _read_signals(found: Accountability, incident: Incident, playbook: Playbook, orders: list[Order]) -> None:
    now = found.assessment
    signals = [offered.signal for offered in playbook.signals]
    given = [order for order in orders if not (order.voided_at or _was_cut_short(order))]
    found.due = list(notices.due(signals, now, given, incident.opened_at))
    objections = {signal.key: now.objections_to(signal.purpose, signal.follows) for signal in signals}
    for signal in (one for one in signals if one.purpose is Purpose.EVACUATION):
        objections[signal.key] = is_lesser(signal.level.rank, found.gravest)
    found.held = {key: reasons for key, reasons in objections.items() if reasons}


def _was_cut_short(order: Order) -> bool:
    return order.stop_offset is not None or order.stopped_part == "radio" or order.state == Order.State.MISSED


def _ended_after(order: Order, moment: datetime) -> bool:
    """An announcement that was waiting stands for the calls that came meanwhile."""
    return order.finished_at is None or order.finished_at > moment


def par_summaries(incidents: list[Incident]) -> dict[int, dict[str, Any]]:
    """By incident id, for those that have had a PAR."""
    found = assessments_of([incident.pk for incident in incidents])
    return {incident: summary for incident, now in found.items() if (summary := par_summary(now))}


def par_summary(now: Assessment) -> dict[str, Any] | None:
    if now.par is None:
        return None
    return {
        "id": now.par.id,
        "state": now.par_state,
        "outstanding": list(dict.fromkeys(crew.unit for crew in now.outstanding if crew.unit)),
        "outstanding_crews": [crew.id for crew in now.outstanding],
    }
