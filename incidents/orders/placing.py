"""Ordering a signal, repeating it, and confirming what a person did in a device's place."""

from dataclasses import dataclass, replace

from django.db.models import Max, QuerySet
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Role
from evacportal.audit.trail import Entry
from evacportal.celery import SIGNALS, wake
from evacportal.errors import Conflict, Forbidden, Invalid
from evacportal.prepared import insert_all, prepared
from evacportal.text import one_line
from incidents.access import OPERATORS, changing, holds_on, require_on
from incidents.accountability import reactions
from incidents.clock import Stamp
from incidents.models import Incident, Order, Output, Step
from incidents.orders import audio, holding, outputs, score, steps
from incidents.validation import assign
from sops.playbook import Offered, playbook_for
from sops.spec import Authority, HornStart, Signal
from sops.timeline import Facts, Timeline

# With no Idempotency-Key, the same signal again within this time is a double click.
DOUBLE_CLICK_SECONDS = 3
ABOVE_ANY_DRILL = 10
PARTS = ("horn", "radio")


@dataclass(frozen=True)
class Placed:
    order: Order
    new: bool


def place_order(
    incident: Incident,
    signal: str,
    *,
    actor: Actor,
    ordered_by: str,
    ordered_by_name: str = "",
    idempotency_key: str = "",
    hazard: str = "",
    only: str = "",
    repeats: Order | None = None,
) -> Placed:
    """Commit an order, with its timeline and outputs frozen, and wake a worker.

    `ordered_by` is the authority of whoever gave the order; the actor is whoever pressed the button.
    `hazard` is spoken in place of the incident's. `only` keeps just the "horn" or the "radio".
    """
    authority = _check_actor(incident, actor, ordered_by)
    playbook = playbook_for(incident.department)
    offered = playbook.find(signal)
    if offered is None:
        known = ", ".join(found.signal.key for found in playbook.signals) or "none"
        message = f"No procedure in force has a signal “{signal}”. In force: {known}."
        raise Invalid(message, field="signal", code="unknown_signal")
    _check_authority(offered, authority)
    facts = replace(incident.facts, hazard=one_line(hazard)[:200] or incident.hazard)
    rendered = audio.rendered_for(incident, offered, facts)
    order = _draft(incident, offered, actor, authority, repeats)
    assign(order, {"ordered_by_name": ordered_by_name, "idempotency_key": idempotency_key}, _GIVEN)
    timeline = _keep_only(rendered.timeline, only)

    with changing(incident) as entries:
        if earlier := _already_placed(order, timeline):
            return Placed(earlier, new=False)
        order.plan = _after_required_silence(order, timeline).as_json()
        order.origin, order.ordered_at = Stamp.now().as_json(), timezone.now()
        insert_all([order])
        audio.keep(incident, rendered.clips)
        used = outputs.for_new_order(order)
        ahead = holding.enqueue(used, order.priority)
        entries.append(_placed_entry(order, offered, facts, used, actor, only))
        entries += outputs.waiting_entries(used, ahead)
        entries += reactions.order_placed(order, offered, playbook, actor)
        wake("incidents.tasks.conduct", order.pk, lane=SIGNALS)
    return Placed(order, new=True)


def repeat_order(order: Order, *, actor: Actor, ordered_by: str, **options: str) -> Placed:
    """A new performance of the same signal. `options` are those of `place_order`."""
    return place_order(
        order.incident, order.signal, actor=actor, ordered_by=ordered_by, repeats=order, **options
    )


def confirm_by_hand(output: Output, *, actor: Actor, index: int | None = None) -> None:
    """A person says that this output's steps (or the one at `index`) were done without the system."""
    order = output.order
    require_on(actor, order.incident, *OPERATORS)
    indexes = [slot.index for slot in score.slots(order.timeline, output.kind, output.primary)]
    if index is not None and index not in indexes:
        raise Invalid(f"{output} has no step {index} in this order.", field="index")
    first, last = (indexes[0], indexes[-1]) if index is None else (index, index)
    with changing(order.incident) as entries:
        if not output.steps.filter(status=Step.Status.MANUAL, index__lte=first, through__gte=last).exists():
            step = Step(output=output, index=first, through=last, status=Step.Status.MANUAL)
            step.at, step.offset = timezone.now(), order.offset
            entries += steps.save(order, [step], actor)


_GIVEN = ("ordered_by_name", "idempotency_key")
_OWN_AUTHORITY = {
    Authority.SAFETY_OFFICER: (Role.SAFETY_OFFICER,),
    Authority.ANY_MEMBER: (Role.SAFETY_OFFICER, Role.MEMBER),
}


def _check_actor(incident: Incident, actor: Actor, ordered_by: str) -> Authority:
    """Dispatchers and commanders pass on anyone's order. Others may give only their own."""
    own = _OWN_AUTHORITY.get(ordered_by, ())  # type: ignore[call-overload]
    if not holds_on(actor, incident, *OPERATORS, *own):
        raise Forbidden("Only a dispatcher or a commander may pass on this order.")
    if ordered_by not in list(Authority):
        raise Invalid(f"Say who gave the order: {', '.join(Authority)}.", field="ordered_by")
    return Authority(ordered_by)


def _check_authority(offered: Offered, authority: Authority) -> None:
    allowed = offered.signal.ordered_by
    if not authority.within(allowed):
        names = " or ".join(found.label for found in allowed)
        message = f"Under {offered.label}, {offered.signal.name} is ordered only by: {names}."
        raise Invalid(message, field="ordered_by", code="not_authorised_to_order")


def _draft(
    incident: Incident, offered: Offered, actor: Actor, authority: Authority, repeats: Order | None
) -> Order:
    signal: Signal = offered.signal
    order = Order(incident=incident, version_id=offered.version_id, signal=signal.key, name=signal.name)
    order.purpose = signal.purpose.value
    order.priority = signal.purpose.priority + (0 if incident.is_drill else ABOVE_ANY_DRILL)
    order.ordered_by, order.placed_by, order.repeats = authority.value, actor.name, repeats
    if signal.horn:
        order.sounded_by, order.horn_silence = signal.horn.sounded_by.value, signal.horn.silence
        order.horn_follows_radio = signal.horn.starts is not HornStart.WITH_ORDER
    return order


def _keep_only(timeline: Timeline, only: str) -> Timeline:
    if not only:
        return timeline
    if only not in _parts(timeline):
        raise Invalid(f"This signal has no “{only}” part to perform alone.", field="only")
    return Timeline(radio=timeline.radio) if only == "radio" else _horn_at(Timeline(horn=timeline.horn), 0)


def _horn_at(timeline: Timeline, start: float) -> Timeline:
    by = start - timeline.horn[0].start
    return replace(
        timeline, horn=tuple(replace(blast, start=round(blast.start + by, 3)) for blast in timeline.horn)
    )


def _parts(timeline: Timeline) -> list[str]:
    return [part for part in PARTS if getattr(timeline, part)]


def _already_placed(order: Order, timeline: Timeline) -> Order | None:
    if not order.idempotency_key:
        latest = next(iter(_latest(order.incident_id, order.signal)), None)
        if latest is None or latest.stop_offset is not None or abs(latest.offset) > DOUBLE_CLICK_SECONDS:
            return None
        return (
            latest
            if (latest.repeats_id, _parts(latest.timeline)) == (order.repeats_id, _parts(timeline))
            else None
        )
    earlier = next(iter(_with_key(order.incident_id, order.idempotency_key)), None)
    if earlier and earlier.signal != order.signal:
        raise Conflict(f"That Idempotency-Key was used for {earlier}. Send a new one.", code="key_reused")
    return earlier


@prepared
def _latest(incident_id: int, signal: str) -> QuerySet[Order]:
    return Order.objects.filter(incident=incident_id, signal=signal).order_by("-pk")[:1]


@prepared
def _with_key(incident_id: int, key: str) -> QuerySet[Order]:
    return Order.objects.filter(incident=incident_id, idempotency_key=key)


def _after_required_silence(order: Order, timeline: Timeline) -> Timeline:
    """Put the horn back until the SOP's silence has followed the incident's last blast."""
    if not (timeline.horn and order.horn_silence):
        return timeline
    start = timeline.horn[0].start
    earlier = Order.objects.filter(incident=order.incident, priority__gte=order.priority)
    earlier = earlier.exclude(state=Order.State.MISSED).exclude(sounded_by="")
    for previous in earlier.annotate(shift=Max("outputs__shift", default=0)):
        blasts, stopped = previous.timeline.horn, previous.stop_offset
        if blasts and (stopped is None or stopped >= blasts[0].start):
            last_sound = blasts[-1].end + previous.shift
            if stopped is not None:
                last_sound = min(last_sound, stopped + score.STOP_SECONDS)
            start = max(start, last_sound + order.horn_silence - max(previous.offset, 0))
    return _horn_at(timeline, start)


def _placed_entry(
    order: Order, offered: Offered, facts: Facts, used: list[Output], actor: Actor, only: str
) -> Entry:
    authority = Authority(order.ordered_by)
    who = "a member" if authority is Authority.ANY_MEMBER else f"the {authority.label}"
    who += f" ({order.ordered_by_name})" if order.ordered_by_name else ""
    summary = (
        f"{'Drill: ' if facts.drill else ''}{order} {'repeated' if order.repeats else 'ordered'} by {who}."
    )
    data = {
        "order": order.pk,
        "signal": order.signal,
        "name": order.name,
        "purpose": order.purpose,
        "version": offered.version_id,
        "version_label": offered.label,
        "content_hash": offered.content_hash,
        "ordered_by": order.ordered_by,
        "ordered_by_name": order.ordered_by_name,
        "repeats": order.repeats_id,
        "only": only,
        "facts": vars(facts),
        "timeline": order.plan,
        "outputs": [output.as_data() for output in used],
    }
    return Entry(actor, "order.placed", summary, data, order.ordered_at)
