"""What an order will be, before it is stored: whose it is, what it says, and when its horns may begin."""

from collections.abc import Mapping
from dataclasses import replace

from django.db.models import Max
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Role
from evacportal.audit.models import Event
from evacportal.common.errors import Forbidden, Invalid
from incidents import inputs, kinds
from incidents.access import OPERATORS, OPERATORS_AND_SAFETY, holds_on
from incidents.models import Incident, Order
from incidents.orders import precedence, scheduling
from sops.library.playbook import Offered, Playbook
from sops.signals.spec import DETAILS, Authority, Follows, HornStart, Purpose
from sops.signals.timeline import Timeline

ABOVE_ANY_DRILL = 10
PARTS = ("horn", "radio")
TYPED_DETAILS = tuple(name for name in DETAILS if name != "minutes")

_OWN_AUTHORITY = {
    Authority.SAFETY_OFFICER: (Role.SAFETY_OFFICER,),
    Authority.ANY_MEMBER: (Role.SAFETY_OFFICER, Role.MEMBER),
}


def check_actor(incident: Incident, actor: Actor, ordered_by: str) -> Authority:
    """Dispatchers and commanders pass on anyone's order. Others may give only their own."""
    own = _OWN_AUTHORITY.get(ordered_by, ())  # type: ignore[call-overload]
    if not holds_on(actor, incident, *OPERATORS, *own):
        raise Forbidden("Only a dispatcher or a commander may pass on this order.")
    if ordered_by not in list(Authority):
        raise Invalid(f"Say who gave the order: {', '.join(Authority)}.", field="ordered_by")
    return Authority(ordered_by)


def find_signal(playbook: Playbook, key: str) -> Offered:
    offered = playbook.find(key)
    if offered is None:
        known = ", ".join(found.signal.key for found in playbook.signals) or "none"
        message = f"No procedure in force has a signal “{key}”. In force: {known}."
        raise Invalid(message, field="signal", code="unknown_signal")
    return offered


def check_authority(order: Order, offered: Offered, actor: Actor) -> None:
    """An order that was given anyway can always be recorded, and one can be sounded for a reason."""
    allowed = offered.signal.ordered_by
    if Authority(order.ordered_by).within(allowed):
        return
    may_override = holds_on(actor, order.incident, *OPERATORS_AND_SAFETY)
    if not (may_override and (order.given or order.override_reason)):
        names = " or ".join(found.label for found in allowed)
        message = f"Under {offered.label}, {offered.signal.name} is ordered only by: {names}."
        advice = " To sound it anyway, give a reason for overriding that." if may_override else ""
        raise Invalid(message + advice, field="ordered_by", code="not_authorised_to_order")


def draft(incident: Incident, offered: Offered, actor: Actor, ordered_by: str) -> Order:
    signal = offered.signal
    order = Order(incident=incident, version_id=offered.version_id, signal=signal.key, name=signal.name)
    order.purpose = signal.purpose.value
    order.level = signal.level.value
    order.follows = "" if signal.follows is Follows.NOTHING else signal.follows.value
    order.priority = signal.purpose.priority + (0 if incident.is_drill else ABOVE_ANY_DRILL)
    order.ordered_by = ordered_by
    order.placed_by = actor.name
    if signal.horn:
        order.sounded_by = signal.horn.sounded_by.value
        order.horn_silence = signal.horn.silence
        order.horn_follows_radio = signal.horn.starts is not HornStart.WITH_ORDER
    return order


def inherit_reason(order: Order) -> None:
    """Give an order that names no hazard the one that it is about, if that is not the incident's."""
    incident = order.incident
    earlier = order.repeats
    if order.purpose in (Purpose.MAYDAY, Purpose.URGENT):
        calls = incident.emergencies.filter(kind=order.purpose, cleared_at=None)
        call = (earlier and calls.filter(pk=earlier.call or 0).first()) or calls.last()
        order.call = call.pk if call else None
        order.hazard = order.hazard or (call.nature if call else earlier.hazard if earlier else "")
    elif earlier and earlier.hazard and not order.hazard:
        since = Event.objects.filter(
            chain=incident.chain_id, kind=kinds.INCIDENT_UPDATED, at__gt=earlier.ordered_at
        )
        order.hazard = "" if any("hazard" in event.data["after"] for event in since) else earlier.hazard


def set_details(order: Order, given: Mapping[str, str]) -> None:
    """A repeat says what its first order said. The minutes are always those that have passed by now."""
    unknown = sorted(given.keys() - set(TYPED_DETAILS))
    if unknown:
        raise Invalid(
            f"There is no detail “{unknown[0][:40]}”. Give: {', '.join(TYPED_DETAILS)}.", field="details"
        )
    details = {name: inputs.text(value, "details", 200) for name, value in given.items()}
    order.details = {name: value for name, value in details.items() if value}
    if order.repeats and not given:
        order.details = dict(order.repeats.details)
    minutes = int((timezone.now() - order.incident.opened_at).total_seconds() // 60)
    if order.purpose == Purpose.ELAPSED_TIME:
        order.details["minutes"] = str(max(minutes, 0))


def keep_only(timeline: Timeline, only: str) -> Timeline:
    if not only:
        return timeline
    if only not in parts_of(timeline):
        raise Invalid(f"This signal has no “{only}” part to perform alone.", field="only")
    return Timeline(radio=timeline.radio) if only == "radio" else _horn_at(Timeline(horn=timeline.horn), 0)


def _horn_at(timeline: Timeline, start: float) -> Timeline:
    by = start - timeline.horn[0].start
    return replace(
        timeline, horn=tuple(replace(blast, start=round(blast.start + by, 3)) for blast in timeline.horn)
    )


def parts_of(timeline: Timeline) -> list[str]:
    return [part for part in PARTS if getattr(timeline, part)]


def after_required_silence(order: Order, timeline: Timeline) -> Timeline:
    """Put the horn back until the SOP's silence has followed the incident's last blast."""
    if not (timeline.horn and order.horn_silence):
        return timeline
    start = timeline.horn[0].start
    earlier = Order.objects.filter(incident=order.incident, priority__gte=order.priority)
    earlier = earlier.exclude(state=Order.State.MISSED).exclude(sounded_by="")
    for previous in earlier.annotate(shift=Max("outputs__shift", default=0)):
        blasts = previous.timeline.horn
        stopped = previous.stop_offset
        graver = order.purpose == Purpose.EVACUATION and order.rank > previous.rank
        if graver or (blasts and _is_about_to_be_cut(previous, order, timeline)):
            continue
        if blasts and (stopped is None or stopped >= blasts[0].start):
            last_sound = blasts[-1].end + previous.shift
            if stopped is not None:
                last_sound = min(last_sound, stopped + scheduling.STOP_SECONDS)
            start = max(start, last_sound + order.horn_silence - max(previous.offset, 0))
    return _horn_at(timeline, start)


def _is_about_to_be_cut(previous: Order, order: Order, timeline: Timeline) -> bool:
    """A corrected order takes over horns that have not begun, so no silence is owed after them."""
    corrected = timeline.radio and timeline.radio != previous.timeline.radio
    unsounded = previous.is_active and not precedence.has_begun(previous, 0)
    return bool(
        order.purpose == Purpose.EVACUATION and corrected and unsounded and order.rank >= previous.rank
    )
