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
from evacportal.audit.trail import Entry
from evacportal.common.errors import Conflict
from incidents import inputs
from incidents.access import OPERATORS, OPERATORS_AND_SAFETY, require_on
from incidents.accountability import rollcall, standing
from incidents.accountability.facts import VOIDS, voided_by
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
    incident, reason = order.incident, _checked(order.incident, actor, reason)
    with accounting(incident) as entries:
        order.refresh_from_db()
        if order.voided_at:
            return
        order.voided_at = timezone.now()
        order.save(update_fields=["voided_at"])
        seqs = _seqs(incident, ("order.placed",), order=order.pk)
        entries.append(_voiding(actor, "order", f"The order {order}", reason, seqs, {"order": order.pk}))
        horns_wanted = incident.orders.filter(horns_of=order, voided_at=None).exists()
        entries += request_stop(order, ENGINE, only="radio" if horns_wanted else "", why=MISTAKE)
        if order.purpose == Purpose.EVACUATION:
            entries += _void_evacuation_of(order, actor, reason)
        entries += _undo_what_it_began(incident, order.purpose, order.ordered_at, order=order.pk)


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
    with accounting(incident) as entries:
        evacuation = incident.evacuations.filter(voided_at=None).last()
        seqs = _seqs(incident, ("reentry.authorised",), evacuation=evacuation.pk) if evacuation else []
        if evacuation is None or not seqs:
            raise Conflict("No re-entry has ended the latest evacuation.", code="no_reentry")
        evacuation.ended_at = None
        evacuation.save(update_fields=["ended_at"])
        entries.append(_voiding(actor, "reentry", "The re-entry", reason, seqs, evacuation.as_data()))


def _orders_of(evacuation: Evacuation) -> QuerySet[Order]:
    incident = evacuation.incident
    orders = incident.orders.filter(purpose=Purpose.EVACUATION, voided_at=None, pk__gte=evacuation.order_id)
    following = incident.evacuations.filter(pk__gt=evacuation.pk, voided_at=None).first()
    return orders.filter(pk__lt=following.order_id) if following else orders


def _void_evacuation_of(order: Order, actor: Actor, reason: str) -> list[Entry]:
    incident, now = order.incident, timezone.now()
    evacuation = incident.evacuations.filter(order__lte=order.pk, voided_at=None).latest("pk")
    if _orders_of(evacuation).exists():
        return []
    evacuation.voided_at, evacuation.ended_at = now, evacuation.ended_at or now
    evacuation.save(update_fields=["voided_at", "ended_at"])
    seqs = _seqs(incident, ("evacuation.", "reentry.", "checklist."), evacuation=evacuation.pk)
    entries = [_voiding(actor, "evacuation", "The evacuation", reason, seqs, evacuation.as_data())]
    if evacuation.order_id != order.pk:  # Its first order was voided while this one still stood.
        first = evacuation.order
        entries += _undo_what_it_began(incident, first.purpose, first.ordered_at, order=first.pk)
    return entries


def void_emergency(emergency: Emergency, *, actor: Actor, reason: str) -> None:
    """For a call that was never made, or was logged twice. A team that went in for it is still inside."""
    incident, reason = emergency.incident, _checked(emergency.incident, actor, reason)
    with accounting(incident) as entries:
        emergency.refresh_from_db(from_queryset=Emergency.objects.select_related("incident"))
        if emergency.voided_at:
            return
        emergency.voided_at = timezone.now()
        emergency.cleared_at = emergency.cleared_at or emergency.voided_at
        emergency.outcome, emergency.broadcast_fault = reason, ""
        emergency.save()
        seqs = _seqs(incident, (f"{emergency.kind}.", "checklist."), emergency=emergency.pk)
        entries.append(_voiding(actor, emergency.kind, str(emergency), reason, seqs, emergency.as_data()))
        others = incident.emergencies.filter(kind=emergency.kind, cleared_at=None)
        for order in incident.orders.filter(purpose=emergency.kind, finished_at=None):
            if not others.exists() or (order.call == emergency.pk and not others.filter(nature=order.hazard)):
                entries += request_stop(order, ENGINE, why=MISTAKE)
        entries += _undo_what_it_began(
            incident, emergency.kind, emergency.declared_at, emergency=emergency.pk
        )


def _undo_what_it_began(incident: Incident, purpose: str, at: datetime, **cause: int) -> list[Entry]:
    """A PAR or a silence stays if something real that came later relies on it."""
    rules, entries = inputs.rules_of(incident), []
    evacuations = incident.evacuations.filter(voided_at=None)
    calls = incident.emergencies.filter(voided_at=None)
    for seq in _seqs(incident, ("par.opened",), **cause):
        opened = Event.objects.get(chain=incident.chain_id, seq=seq)
        later = calls.filter(declared_at__gte=opened.at, kind__in=rules.par.triggers if rules.par else ())
        renewed = incident.orders.filter(
            purpose=Purpose.EVACUATION, voided_at=None, ordered_at__gte=opened.at
        )
        par = incident.pars.get(pk=opened.data["par"])
        if par.state == Par.State.SUPERSEDED or not (later.exists() or renewed.exists()):
            entries += _void_par(par, ENGINE, "")
    for silence in standing.silences(incident.pk):
        causes = rules.radio_silence.starts_on if rules.radio_silence else ()
        evacuated = Purpose.EVACUATION in causes and evacuations.filter(ended_at=None).exists()
        needed = evacuated or calls.filter(kind__in=causes, cleared_at=None).exists()
        if (silence.cause, silence.started_at) == (purpose, at) and not needed:
            silence.ended_at = timezone.now()
            silence.save(update_fields=["ended_at"])
            seqs, data = _seqs(incident, ("silence.started",), silence=silence.pk), {"silence": silence.pk}
            entries.append(_voiding(ENGINE, "silence", "Radio silence", "", seqs, data))
    return entries


def void_par(par: Par, *, actor: Actor, reason: str) -> None:
    """One that was started by mistake. The counts that it took stand, short ones included."""
    reason = _checked(par.incident, actor, reason, safety_too=True)
    with accounting(par.incident) as entries:
        par.refresh_from_db(fields=["state"])
        if par.trigger != Par.Trigger.DEMAND:
            raise Conflict(
                f"This PAR began {rollcall.why(par)}. Void that, if it was a mistake.", code="par_is_due"
            )
        entries += _void_par(par, actor, reason)


def _void_par(par: Par, actor: Actor, reason: str) -> list[Entry]:
    """If it was the latest, the one that it replaced is the present PAR again."""
    if par.state == Par.State.VOIDED:
        return []
    incident = par.incident
    seqs = _seqs(incident, ("par.opened", "par.called", "par.completed", "par.reopened"), par=par.pk)
    par.state, par.ended_at = Par.State.VOIDED, timezone.now()
    par.save(update_fields=["state", "ended_at"])
    present = incident.pars.exclude(state=Par.State.VOIDED).last()
    if present and present.pk < par.pk:
        seqs += _seqs(incident, ("par.superseded",), par=present.pk)
    return [_voiding(actor, "par", "The PAR", reason, seqs, {"par": par.pk})]


def void_count(crew: Crew, *, actor: Actor, reason: str, count: int | None = None) -> None:
    """The crew's latest count, or its latest word of someone missing. `count` is the seq of the one meant."""
    reason = _checked(crew.incident, actor, reason, safety_too=True)
    with accounting(crew.incident) as entries:
        last = status_of(crew, assessment_of(crew.incident_id)).last_entry
        if last is None:
            raise Conflict(f"{crew} has no count to void.", code="no_count")
        if count not in (None, last.seq):
            raise Conflict(f"That is no longer the latest entry for {crew}. Look again.", code="changed")
        data = {"crew": crew.pk, "name": str(crew)}
        entries.append(_voiding(actor, "count", f"The entry that {last.words}", reason, [last.seq], data))
        crew.size = (
            assessment_of(crew.incident_id, entries).crews[crew.pk].size
        )  # "Never there" had lowered it.
        crew.save(update_fields=["size"])


def void_crew(crew: Crew, *, actor: Actor, reason: str) -> None:
    """For a unit that was never on the incident. It is no way to be rid of bad news."""
    incident, reason = crew.incident, _checked(crew.incident, actor, reason)
    with accounting(incident) as entries:
        now = assessment_of(incident.pk)
        if crew.pk not in now.crews:
            return
        status = status_of(crew, now)
        if status.missing or status.holds:
            raise standing.UnaccountedFor(f"{crew} cannot be voided: {status.reason}. Put that right first.")
        moves = [fact.data for fact in facts_of(incident.pk) if fact.kind == "crew.moved"]
        if any(crew.pk in (move["crew"], move["to"]["crew"]) for move in moves):
            raise Conflict(
                f"People have moved to or from {crew}. Move them back instead.", code="people_moved"
            )
        crew.voided_at = timezone.now()
        crew.released_at = crew.released_at or crew.voided_at
        crew.save(update_fields=["voided_at", "released_at"])
        seqs = _seqs(incident, ("crew.", "par.", "member."), crew=crew.pk)
        entries.append(_voiding(actor, "crew", str(crew), reason, seqs, crew.as_data()))
        stop_outputs(
            Output.objects.filter(order__incident=incident, crew=crew), "Its unit was listed by mistake."
        )


def void_measure(measure: Measure, *, actor: Actor, reason: str) -> None:
    """Such as a rescue entry that was never made."""
    incident = measure.emergency.incident
    reason = _checked(incident, actor, reason)
    with accounting(incident) as entries:
        measure.refresh_from_db(fields=["voided_at"])
        if measure.voided_at is None:
            measure.voided_at = timezone.now()
            measure.save(update_fields=["voided_at"])
            seqs = _seqs(incident, ("mayday.", "rescue."), measure=measure.pk)
            what = f"The {measure.get_kind_display().lower()} for {measure.emergency}"
            entries.append(_voiding(actor, "measure", what, reason, seqs, measure.as_data()))


def void_team_out(measure: Measure, *, actor: Actor, reason: str = "") -> None:
    """The team is still inside. That is bad news, so it needs no reason."""
    incident = measure.emergency.incident
    require_on(actor, incident, *OPERATORS_AND_SAFETY)
    reason = inputs.text(reason, "reason")
    with accounting(incident) as entries:
        measure.refresh_from_db(fields=["out_at", "voided_at"])
        if measure.out_at and not measure.voided_at:
            measure.out_at = None
            measure.save(update_fields=["out_at"])
            summary = f"Correction: {measure} is still inside. {reason}".strip()
            data = {
                **measure.as_data(),
                "reason": reason,
                VOIDS: _seqs(incident, ("rescue.exited",), measure=measure.pk),
            }
            entries.append(Entry(actor, "rescue_exit.voided", summary, data))


def _checked(incident: Incident, actor: Actor, reason: str, *, safety_too: bool = False) -> str:
    require_on(actor, incident, *(OPERATORS_AND_SAFETY if safety_too else OPERATORS))
    return inputs.reason(reason, needed="Say what the mistake was.")


def _seqs(incident: Incident, kinds: tuple[str, ...], **about: int) -> list[int]:
    """The standing events about one thing, among those whose kind begins with one of `kinds`."""
    ((key, value),) = about.items()
    voided = voided_by(facts_of(incident.pk))
    events = Event.objects.filter(chain=incident.chain_id, payload__contains=f'"{key}":{value}')
    return [
        event.seq
        for event in events.exclude(kind__startswith="step.")
        if event.kind.startswith(kinds) and event.data.get(key) == value and event.seq not in voided
    ]


def _voiding(
    actor: Actor, noun: str, what: str, reason: str, seqs: list[int], data: Mapping[str, Any]
) -> Entry:
    summary = f"{what} was voided as a mistake: {reason}" if reason else f"{what} was voided with its cause."
    return Entry(actor, f"{noun}.voided", summary, {**data, "reason": reason, VOIDS: seqs})
