"""Ordering a signal, repeating it, and recording one that was given by voice."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import NewEvent
from evacportal.celery import SIGNALS, wake
from evacportal.common import sql
from evacportal.common.errors import Conflict
from evacportal.common.text import one_line
from incidents import inputs, kinds
from incidents.accountability import reactions, standing
from incidents.accountability.reading import assessment_of
from incidents.clock import Stamp
from incidents.models import Incident, Order, Output
from incidents.models.incidents import crews_on_scene
from incidents.orders import audio, drafting, ending, holding, outputs, stopping
from incidents.orders.press import Press
from incidents.orders.settling import accounting
from incidents.validation import assign
from sops.library.playbook import Offered, Playbook, playbook_for
from sops.signals.spec import Authority, Purpose
from sops.signals.timeline import Facts, Timeline

# With no Idempotency-Key, the same signal again within this time is a double click.
DOUBLE_CLICK_SECONDS = 3
_TYPED = ("ordered_by_name", "idempotency_key")


class TooLate(Conflict):
    """The order is on the record as missed, and whatever follows from it stands."""

    code = "too_late"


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
    at: datetime | None = None,
    given: bool = False,
    override_reason: str = "",
    received: Stamp | None = None,
    details: Mapping[str, str] | None = None,
) -> Placed:
    """Commit an order, with its timeline and outputs frozen, and wake a worker.

    `ordered_by` is the authority of whoever gave the order; the actor is whoever pressed the button.
    `hazard` is spoken in place of the incident's. `only` keeps just the "horn" or the "radio".
    `at` is when it was pressed, and `received` when its request arrived: past the stall limit it never
    sounds. With `given`, it was given by voice at `at`, and nothing is driven. `override_reason` is for
    someone whom the SOP does not name, or for an all-clear while someone is unaccounted for.
    `details` fill an announcement's who, unit, last_location and channel.
    """
    press = Press.of(actor, at, received)
    authority = drafting.check_actor(incident, actor, ordered_by)
    playbook = playbook_for(incident.department)
    offered = drafting.find_signal(playbook, signal)
    order = drafting.draft(incident, offered, actor, authority.value)
    assign(order, {"ordered_by_name": ordered_by_name, "idempotency_key": idempotency_key}, _TYPED)
    order.repeats = repeats
    order.given = given
    order.hazard = one_line(hazard)[:200]
    order.override_reason = inputs.reason(override_reason, "override_reason")
    drafting.check_authority(order, offered, actor)
    drafting.inherit_reason(order)
    drafting.set_details(order, details or {})
    if given or (at and at < timezone.now()):
        order.ordered_at = inputs.moment(incident, at)
    return _place(order, offered, playbook, actor, press, only)


def repeat_order(order: Order, *, actor: Actor, ordered_by: str, **options: Any) -> Placed:
    """A new performance of the same signal. `options` are those of `place_order`."""
    return place_order(
        order.incident, order.signal, actor=actor, ordered_by=ordered_by, repeats=order, **options
    )


def announce(
    incident: Incident,
    signal: str,
    *,
    actor: Actor,
    call: int,
    hazard: str = "",
    idempotency_key: str = "",
    received: Stamp | None = None,
) -> Placed:
    """What the SOP has the portal say of a call. Nobody is named as having ordered it."""
    press = Press.of(actor, None, received)
    playbook = playbook_for(incident.department)
    offered = drafting.find_signal(playbook, signal)
    order = drafting.draft(incident, offered, actor, Order.BY_THE_PORTAL)
    assign(order, {"idempotency_key": idempotency_key}, _TYPED)
    order.call = call
    order.hazard = hazard
    return _place(order, offered, playbook, actor, press, "")


def _place(
    order: Order, offered: Offered, playbook: Playbook, actor: Actor, press: Press, only: str
) -> Placed:
    incident = order.incident
    facts = replace(audio.facts_for(order.incident, offered, order.hazard), **order.details)
    timeline = Timeline()
    clips = dict[str, bytes]()
    if not order.given:
        rendered = audio.rendered_for(incident, offered, facts)
        timeline = drafting.keep_only(rendered.timeline, only)
        clips = rendered.clips
    with accounting(incident) as events:
        stored = _already_placed(order, timeline, press)
        if stored is None:
            _require_true(order)
            _require_not_lesser(order, playbook)
            _date(order, press)
            order.plan = drafting.after_required_silence(order, timeline).as_json()
            crews = crews_on_scene(incident.pk)
            used = outputs.for_new_order(order, crews)
            stored = holding.waiting_twin(order, used)
        if stored is None:
            audio.keep(incident, clips)
            events += _store(order, used, _Script(offered, facts, only), actor, press)
            events += reactions.order_placed(order, offered, playbook, actor, crews)
    placed = Placed(stored or order, new=stored is None)
    if _came_too_late(placed.order):
        raise TooLate(
            f"{order} reached the server too late, and was not sounded. It is recorded as missed. "
            "If it still stands, give it by voice or order it again."
        )
    return placed


@dataclass(frozen=True)
class _Script:
    offered: Offered
    facts: Facts
    only: str


def _came_too_late(order: Order) -> bool:
    """As opposed to one that a worker found too old."""
    return bool(order.state == Order.State.MISSED and order.press and not order.epoch)


def _require_true(order: Order) -> None:
    """What was given by voice is recorded, true or not."""
    may_be_held = order.follows or order.purpose in (
        Purpose.MAYDAY_CLEARED,
        Purpose.RESUME,
        Purpose.ELAPSED_TIME,
    )
    if may_be_held and not order.given:
        standing.require_true(
            order.purpose, order.follows, order.override_reason, assessment_of(order.incident_id)
        )


def _require_not_lesser(order: Order, playbook: Playbook) -> None:
    """It would be the last thing that crews hear."""
    if order.purpose != Purpose.EVACUATION or order.given or order.override_reason:
        return
    if any(offered.signal.level.rank > order.rank for offered in playbook.signals):
        for evacuation in standing.evacuations(order.incident_id):
            for objection in standing.is_lesser(order.rank, standing.gravest_order(evacuation)):
                raise Conflict(f"{objection}. To sound it anyway, give a reason.", code="held_back")


def _date(order: Order, press: Press) -> None:
    """Its age is judged only now, as the write lock may have been a long time coming."""
    now = timezone.now()
    age = press.age()
    order.origin = Stamp.now().as_json()
    order.press = press.as_json()
    if order.given:
        order.state = Order.State.DONE
        order.finished_at = now
    elif age > settings.STALL_SECONDS:
        order.state = Order.State.MISSED
        order.ordered_at = now - timedelta(seconds=age)
    else:
        order.ordered_at = now


def _store(order: Order, used: list[Output], script: _Script, actor: Actor, press: Press) -> list[NewEvent]:
    late = order.state == Order.State.MISSED
    sounding = [] if late else outputs.already_sounding(order, used)
    if sounding:
        order.horns_of = sounding[0].order
        used = [output for output in used if output.device not in {horn.device for horn in sounding}]
    sql.insert([order])
    for output in used:
        output.order = order  # It has a key now. Setting only that would have each output read it again.
    if late:
        for output in (output for output in used if output.device):
            # It joins no queue, and cuts nothing.
            output.state = Output.State.WAITING
            output.shift = None
        sql.insert(used)
        why = f"It reached the server {press.age():.0f} s after it was pressed, and will not be sounded late."
        return [_placed_event(order, script, used, actor, []), *ending.miss(order, -1, why, whole=True)]
    ahead = holding.enqueue(used, order.priority)
    events = [_placed_event(order, script, used, actor, sounding), *outputs.waiting_events(used, ahead)]
    if not order.given:
        events += stopping.stop_if_overtaken(order, press)
        wake("incidents.tasks.conduct", order.pk, lane=SIGNALS)
    return events


def _already_placed(order: Order, timeline: Timeline, press: Press) -> Order | None:
    if order.idempotency_key:
        earlier = next(iter(_with_key(order.incident_id, order.idempotency_key)), None)
        if earlier and (earlier.signal, earlier.given) != (order.signal, order.given):
            raise Conflict(f"That Idempotency-Key was used for {earlier}. Send a new one.", code="key_reused")
        if earlier and _came_too_late(earlier) and press.at and press.age() <= settings.STALL_SECONDS:
            # Someone who got no answer has pressed again, and this press is in time.
            Order.objects.filter(pk=earlier.pk).update(idempotency_key="")
            return None
        return earlier
    latest = next(iter(_latest(order.incident_id, order.signal)), None)
    if latest is None or abs(latest.offset) > DOUBLE_CLICK_SECONDS:
        return None
    if latest.stop_offset is not None or latest.stopped_part or latest.voided_at:
        return None
    if order.given and order.purpose == Purpose.EVACUATION and not standing.evacuations(order.incident_id):
        return None
    same = (
        (latest.repeats_id, latest.given) == (order.repeats_id, order.given)
        and latest.state != Order.State.MISSED
        and (
            not order.given
            or abs(latest.ordered_at - order.ordered_at).total_seconds() < DOUBLE_CLICK_SECONDS
        )
        and latest.details == order.details
        and drafting.parts_of(latest.timeline) == drafting.parts_of(timeline)
        and [cue.text for cue in latest.timeline.radio] == [cue.text for cue in timeline.radio]
    )
    return latest if same else None


def _latest(incident_id: int, signal: str) -> list[Order]:
    return sql.select(Order, "incident_id = %s AND signal = %s ORDER BY id DESC LIMIT 1", incident_id, signal)


def _with_key(incident_id: int, key: str) -> list[Order]:
    return sql.select(Order, "incident_id = %s AND idempotency_key = %s", incident_id, key)


def _placed_event(
    order: Order, script: _Script, used: list[Output], actor: Actor, sounding: list[Output]
) -> NewEvent:
    offered = script.offered
    facts = script.facts
    data: kinds.Placed = {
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
        "only": script.only,
        "given": order.given,
        "override_reason": order.override_reason,
        "facts": vars(facts),
        "timeline": order.plan,
        "outputs": [output.as_data() for output in used],
        "level": order.level,
        "follows": order.follows,
        "already_sounding": [horn.crew_id for horn in sounding],
    }
    summary = f"{'Drill: ' if facts.drill else ''}{order} {_whose(order, actor)}."
    summary += " The horns that are sounding carry on." if sounding else ""
    summary += f" Override: {order.override_reason}" if order.override_reason else ""
    return kinds.ORDER_PLACED.new(actor, summary, data, order.ordered_at)


def _whose(order: Order, actor: Actor) -> str:
    if order.ordered_by == Order.BY_THE_PORTAL:
        return "is to be announced by the portal, " + ("as the SOP says" if actor == ENGINE else "on request")
    authority = Authority(order.ordered_by)
    who = "a member" if authority is Authority.ANY_MEMBER else f"the {authority.label}"
    who += f" ({order.ordered_by_name})" if order.ordered_by_name else ""
    return f"{'given by voice' if order.given else 'repeated' if order.repeats else 'ordered'} by {who}"
