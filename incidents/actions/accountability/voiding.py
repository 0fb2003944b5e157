"""Taking back a mistake. Its entries stay in the trail, and count as never made."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit import trail
from evacportal.audit.models import Event
from evacportal.audit.trail import Kind, NewEvent
from evacportal.common.errors import Conflict
from incidents import inputs, kinds
from incidents.access import OPERATORS, OPERATORS_AND_SAFETY, require_on
from incidents.accountability import rollcall, standing
from incidents.accountability.facts import voided_by
from incidents.accountability.models import Emergency, Evacuation, Measure, Par
from incidents.accountability.reading import assessment_of, facts_of
from incidents.actions.accountability.pars import status_of
from incidents.models import Crew, Incident, Order, Output
from incidents.orders.settling import accounting
from incidents.orders.stopping import request_stop, stop_outputs
from sops.signals.spec import Purpose

MISTAKE = "It was a mistake."


def void_order(order: Order, *, actor: Actor, reason: str) -> None:
    """It is stopped. An evacuation that rested on it alone goes too, with the PAR and silence it began."""
    incident = order.incident
    reason = _checked(order.incident, actor, reason)
    with accounting(incident) as events:
        order.refresh_from_db()
        if order.voided_at:
            return
        order.voided_at = timezone.now()
        order.save(update_fields=["voided_at"])
        seqs = _seqs(incident, (kinds.ORDER_PLACED, "work.", "alert."), order=order.pk)
        confirming = _seqs(incident, (kinds.EVACUATION_CONFIRMED,), by_order=order.pk)
        if confirming:
            seqs += confirming
            confirmed = incident.evacuations.filter(order__lte=order.pk, voided_at=None).latest("pk")
            if confirmed.decision == Evacuation.Decision.CONFIRMED:
                confirmed.decision = Evacuation.Decision.AWAITED
                confirmed.save(update_fields=["decision"])
        events.append(
            _voiding(actor, kinds.ORDER_VOIDED, f"The order {order}", reason, seqs, {"order": order.pk})
        )
        horns_wanted = incident.orders.filter(horns_of=order, voided_at=None).exists()
        events += request_stop(order, ENGINE, only="radio" if horns_wanted else "", why=MISTAKE)
        if order.purpose == Purpose.EVACUATION:
            events += _void_evacuation_of(order, actor, reason)
        events += _undo_what_it_began(incident, order.purpose, order.ordered_at, order=order.pk)


@transaction.atomic
def void_evacuation(incident: Incident, *, actor: Actor, reason: str, order: int | None = None) -> None:
    """Every order of the evacuation that stands. `order` is the latest that the caller knows of."""
    _checked(incident, actor, reason)
    trail.lock(incident.chain_id)
    evacuation = incident.evacuations.filter(ended_at=None).first()
    if evacuation is None:
        raise Conflict("No evacuation stands on this incident.", code="no_evacuation")
    orders = list(_orders_of(evacuation).order_by("-pk"))
    if order is not None and orders[0].pk > order:
        raise Conflict(
            f"Nothing was voided: {orders[0].placed_by} has ordered {orders[0]} since. Look again.",
            code="changed",
        )
    for each in orders:
        void_order(each, actor=actor, reason=reason)


def void_reentry(incident: Incident, *, actor: Actor, reason: str) -> None:
    """The latest evacuation stands again. Whoever has arrived or gone in since must be counted."""
    reason = _checked(incident, actor, reason)
    with accounting(incident) as events:
        evacuation = incident.evacuations.filter(voided_at=None).last()
        seqs = _seqs(incident, (kinds.REENTRY_AUTHORISED,), evacuation=evacuation.pk) if evacuation else []
        if evacuation is None or not seqs:
            raise Conflict("No re-entry has ended the latest evacuation.", code="no_reentry")
        evacuation.ended_at = None
        evacuation.save(update_fields=["ended_at"])
        events.append(
            _voiding(actor, kinds.REENTRY_VOIDED, "The re-entry", reason, seqs, evacuation.as_data())
        )


def _orders_of(evacuation: Evacuation) -> QuerySet[Order]:
    incident = evacuation.incident
    orders = incident.orders.filter(purpose=Purpose.EVACUATION, voided_at=None, pk__gte=evacuation.order_id)
    following = incident.evacuations.filter(pk__gt=evacuation.pk, voided_at=None).first()
    return orders.filter(pk__lt=following.order_id) if following else orders


def _void_evacuation_of(order: Order, actor: Actor, reason: str) -> list[NewEvent]:
    incident = order.incident
    now = timezone.now()
    evacuation = incident.evacuations.filter(order__lte=order.pk, voided_at=None).latest("pk")
    if _orders_of(evacuation).exists():
        return []
    evacuation.voided_at, evacuation.ended_at = now, evacuation.ended_at or now
    evacuation.save(update_fields=["voided_at", "ended_at"])
    seqs = _seqs(incident, ("evacuation.", "reentry.", "checklist."), evacuation=evacuation.pk)
    events = [_voiding(actor, kinds.EVACUATION_VOIDED, "The evacuation", reason, seqs, evacuation.as_data())]
    if evacuation.order_id != order.pk:  # Its first order was voided while this one still stood.
        first = evacuation.order
        events += _undo_what_it_began(incident, first.purpose, first.ordered_at, order=first.pk)
    return events


def void_emergency(emergency: Emergency, *, actor: Actor, reason: str) -> None:
    """For a call that was never made, or was logged twice. A team that went in for it is still inside."""
    incident = emergency.incident
    reason = _checked(emergency.incident, actor, reason)
    with accounting(incident) as events:
        emergency.refresh_from_db(from_queryset=Emergency.objects.select_related("incident"))
        if emergency.voided_at:
            return
        emergency.voided_at = timezone.now()
        emergency.cleared_at = emergency.cleared_at or emergency.voided_at
        emergency.outcome = reason
        emergency.broadcast_fault = ""
        emergency.save()
        seqs = _seqs(incident, (f"{emergency.kind}.", "checklist."), emergency=emergency.pk)
        events.append(
            _voiding(
                actor, kinds.CALLS[emergency.kind].voided, str(emergency), reason, seqs, emergency.as_data()
            )
        )
        others = incident.emergencies.filter(kind=emergency.kind, cleared_at=None)
        for order in incident.orders.filter(purpose=emergency.kind, finished_at=None):
            if not others.exists() or (order.call == emergency.pk and not others.filter(nature=order.hazard)):
                events += request_stop(order, ENGINE, why=MISTAKE)
        events += _undo_what_it_began(incident, emergency.kind, emergency.declared_at, emergency=emergency.pk)


def _undo_what_it_began(incident: Incident, purpose: str, at: datetime, **cause: int) -> list[NewEvent]:
    """A PAR or a silence stays if something real that came later relies on it."""
    rules = inputs.rules_of(incident)
    events = []
    evacuations = incident.evacuations.filter(voided_at=None)
    calls = incident.emergencies.filter(voided_at=None)
    for seq in _seqs(incident, (kinds.PAR_OPENED,), **cause):
        opened = Event.objects.get(chain=incident.chain_id, seq=seq)
        later = calls.filter(declared_at__gte=opened.at, kind__in=rules.par.triggers if rules.par else ())
        renewed = incident.orders.filter(
            purpose=Purpose.EVACUATION, voided_at=None, ordered_at__gte=opened.at
        )
        par = incident.pars.get(pk=opened.data["par"])
        if par.state == Par.State.SUPERSEDED or not (later.exists() or renewed.exists()):
            events += _void_par(par, ENGINE, "")
    for silence in standing.silences(incident.pk):
        causes = rules.radio_silence.starts_on if rules.radio_silence else ()
        evacuated = Purpose.EVACUATION in causes and evacuations.filter(ended_at=None).exists()
        needed = evacuated or calls.filter(kind__in=causes, cleared_at=None).exists()
        if (silence.cause, silence.started_at) == (purpose, at) and not needed:
            silence.ended_at = timezone.now()
            silence.save(update_fields=["ended_at"])
            seqs = _seqs(incident, (kinds.SILENCE_STARTED,), silence=silence.pk)
            data = {"silence": silence.pk}
            events.append(_voiding(ENGINE, kinds.SILENCE_VOIDED, "Radio silence", "", seqs, data))
    return events


def void_par(par: Par, *, actor: Actor, reason: str) -> None:
    """One that was started by mistake. The counts that it took stand, short ones included."""
    reason = _checked(par.incident, actor, reason, safety_too=True)
    with accounting(par.incident) as events:
        par.refresh_from_db(fields=["state"])
        if par.trigger != Par.Trigger.DEMAND:
            raise Conflict(
                f"This PAR began {rollcall.why(par)}. Void that, if it was a mistake.", code="par_is_due"
            )
        events += _void_par(par, actor, reason)


def _void_par(par: Par, actor: Actor, reason: str) -> list[NewEvent]:
    """If it was the latest, the one that it replaced is the present PAR again."""
    if par.state == Par.State.VOIDED:
        return []
    incident = par.incident
    seqs = _seqs(
        incident, (kinds.PAR_OPENED, kinds.PAR_CALLED, kinds.PAR_COMPLETED, kinds.PAR_REOPENED), par=par.pk
    )
    par.state = Par.State.VOIDED
    par.ended_at = timezone.now()
    par.save(update_fields=["state", "ended_at"])
    present = incident.pars.exclude(state=Par.State.VOIDED).last()
    if present and present.pk < par.pk:
        seqs += _seqs(incident, (kinds.PAR_SUPERSEDED,), par=present.pk)
    return [_voiding(actor, kinds.PAR_VOIDED, "The PAR", reason, seqs, {"par": par.pk})]


def void_count(crew: Crew, *, actor: Actor, reason: str, count: int | None = None) -> None:
    """The crew's latest count, or its latest word of someone missing. `count` is the seq of the one meant."""
    reason = _checked(crew.incident, actor, reason, safety_too=True)
    with accounting(crew.incident) as events:
        last = status_of(crew, assessment_of(crew.incident_id)).last_entry
        if last is None:
            raise Conflict(f"{crew} has no count to void.", code="no_count")
        if count not in (None, last.seq):
            raise Conflict(f"That is no longer the latest entry for {crew}. Look again.", code="changed")
        data = {"crew": crew.pk, "name": str(crew)}
        events.append(
            _voiding(actor, kinds.COUNT_VOIDED, f"The entry that {last.words}", reason, [last.seq], data)
        )
        crew.size = (
            assessment_of(crew.incident_id, events).crews[crew.pk].size
        )  # "Never there" had lowered it.
        crew.save(update_fields=["size"])


def void_crew(crew: Crew, *, actor: Actor, reason: str) -> None:
    """For a unit that was never on the incident. It is no way to be rid of bad news."""
    incident = crew.incident
    reason = _checked(crew.incident, actor, reason)
    with accounting(incident) as events:
        now = assessment_of(incident.pk)
        if crew.pk not in now.crews:
            return
        status = status_of(crew, now)
        if status.missing or status.holds:
            raise standing.UnaccountedFor(f"{crew} cannot be voided: {status.reason}. Put that right first.")
        moves = [fact.data for fact in facts_of(incident.pk) if fact.kind == kinds.CREW_MOVED]
        if any(crew.pk in (move["crew"], move["to"]["crew"]) for move in moves):
            raise Conflict(
                f"People have moved to or from {crew}. Move them back instead.", code="people_moved"
            )
        crew.voided_at = timezone.now()
        crew.released_at = crew.released_at or crew.voided_at
        crew.save(update_fields=["voided_at", "released_at"])
        seqs = _seqs(incident, ("crew.", "par.", "member."), crew=crew.pk)
        events.append(_voiding(actor, kinds.CREW_VOIDED, str(crew), reason, seqs, crew.as_data()))
        stop_outputs(
            Output.objects.filter(order__incident=incident, crew=crew), "Its unit was listed by mistake."
        )


def void_measure(measure: Measure, *, actor: Actor, reason: str) -> None:
    """Such as a rescue entry that was never made."""
    incident = measure.emergency.incident
    reason = _checked(incident, actor, reason)
    with accounting(incident) as events:
        measure.refresh_from_db(fields=["voided_at"])
        if measure.voided_at is None:
            measure.voided_at = timezone.now()
            measure.save(update_fields=["voided_at"])
            seqs = _seqs(incident, ("mayday.", "rescue."), measure=measure.pk)
            what = f"The {measure.get_kind_display().lower()} for {measure.emergency}"
            events.append(_voiding(actor, kinds.MEASURE_VOIDED, what, reason, seqs, measure.as_data()))


def void_team_out(measure: Measure, *, actor: Actor, reason: str = "") -> None:
    """The team is still inside. That is bad news, so it needs no reason."""
    incident = measure.emergency.incident
    require_on(actor, incident, *OPERATORS_AND_SAFETY)
    reason = inputs.text(reason, "reason")
    with accounting(incident) as events:
        measure.refresh_from_db(fields=["out_at", "voided_at"])
        if measure.out_at and not measure.voided_at:
            measure.out_at = None
            measure.save(update_fields=["out_at"])
            summary = f"Correction: {measure} is still inside. {reason}".strip()
            data: kinds.MeasureVoided = {
                **measure.as_data(),
                "reason": reason,
                "voids": _seqs(incident, (kinds.RESCUE_EXITED,), measure=measure.pk),
            }
            events.append(kinds.RESCUE_EXIT_VOIDED.new(actor, summary, data))


def _checked(incident: Incident, actor: Actor, reason: str, *, safety_too: bool = False) -> str:
    require_on(actor, incident, *(OPERATORS_AND_SAFETY if safety_too else OPERATORS))
    return inputs.reason(reason, needed="Say what the mistake was.")


def _seqs(incident: Incident, prefixes: tuple[str, ...], **about: int) -> list[int]:
    """The standing events about one thing, among those whose kind begins with one of `prefixes`."""
    ((key, value),) = about.items()
    voided = voided_by(facts_of(incident.pk))
    events = Event.objects.filter(chain=incident.chain_id, payload__contains=f'"{key}":{value}')
    return [
        event.seq
        for event in events.exclude(kind__startswith="step.")
        if event.kind.startswith(prefixes) and event.data.get(key) == value and event.seq not in voided
    ]


def _voiding(
    actor: Actor, kind: Kind[Any], what: str, reason: str, seqs: list[int], data: Mapping[str, Any]
) -> NewEvent:
    summary = f"{what} was voided as a mistake: {reason}" if reason else f"{what} was voided with its cause."
    return kind.new(actor, summary, {**data, "reason": reason, "voids": seqs})
