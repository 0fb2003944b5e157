"""Which horns and channels an order uses, and which of them fall to a person."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef

from evacportal.agencies.access import ENGINE
from evacportal.agencies.models import UnitKind
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from hardware.models import Channel, Horn
from incidents import kinds
from incidents.models import Crew, Drill, Incident, IncidentChannel, Order, Output, Step
from incidents.models.incidents import crews_on_scene
from incidents.orders import holding, on_scene, precedence
from sops.signals.spec import Purpose, SoundedBy


def for_new_order(order: Order, crews: Sequence[Crew] = ()) -> list[Output]:
    """Horns come first, as they are what reaches a crew with no radio. `crews` spares reading them."""
    incident = order.incident
    outputs = []
    if order.timeline.horn:
        outputs += for_crews(order, crews or crews_on_scene(incident.pk))
        if not outputs:
            outputs.append(_manual(order, Output.Kind.HORN, "Apparatus on scene", "no listed unit sounds it"))
    if order.timeline.radio:
        outputs += for_channels(order, _channels_in_use(incident.pk))
        if not any(output.primary for output in outputs):
            outputs.append(_manual(order, Output.Kind.CHANNEL, "Radio", "no channel is listed", primary=True))
    return outputs


def for_crews(order: Order, crews: Sequence[Crew]) -> list[Output]:
    sounding = [crew for crew in crews if _sounds(crew, order.sounded_by)] if order.timeline.horn else []
    horns: dict[int | None, list[Horn]] = {}
    for horn in _horns_of([crew.unit_id for crew in sounding if crew.unit_id]):
        horns.setdefault(horn.unit_id, []).append(horn)
    elsewhere = on_scene.horns_elsewhere(order.incident_id, [unit for unit in horns if unit])
    return [
        _manual(order, Output.Kind.HORN, str(crew), "its horn belongs to another incident", crew_id=crew.pk)
        if crew.unit_id in elsewhere
        else _output(order, Output.Kind.HORN, str(crew), horn, crew_id=crew.pk)
        for crew in sounding
        for horn in horns.get(crew.unit_id) or [None]  # type: ignore[list-item]
    ]


def for_channels(order: Order, channels: Sequence[IncidentChannel]) -> list[Output]:
    return [
        _output(order, Output.Kind.CHANNEL, used.name, used.channel, primary=used.primary)
        for used in channels
        if any(used.primary or not cue.primary_only for cue in order.timeline.radio)
    ]


def already_sounding(order: Order, outputs: Sequence[Output]) -> list[Output]:
    """The outputs of earlier orders that are sounding these horns just as this one would."""
    if not (order.timeline.horn and order.timeline.radio):
        return []
    holders = holding.holders_of([output.device for output in outputs if output.device])
    return [holder for holder in holders if precedence.stands_for(holder, order)]


def joinable(incident: Incident, part: str = "") -> list[Order]:
    """The orders under way whose "horn" or "radio" takes a newcomer, the most urgent first.

    One that has been stopped or cut takes none, and neither does an evacuation that another has replaced.
    """
    wanted = {"horn": [Output.Kind.HORN], "radio": [Output.Kind.CHANNEL]}.get(part, list(Output.Kind))
    cut = Step.objects.filter(
        output__kind__in=wanted, output__stop_reason="", status=Step.Status.STOPPED, interrupted=False
    )
    orders = incident.orders.filter(~Exists(cut.filter(output__order=OuterRef("pk"))), finished_at=None)
    having = [order for order in orders if not part or getattr(order.timeline, part)]
    evacuations = [order for order in having if order.purpose == Purpose.EVACUATION]
    others = sorted(set(having) - set(evacuations), key=lambda order: (-order.priority, order.pk))
    going = [*sorted(evacuations, key=lambda order: (order.rank, order.pk))[-1:], *others]
    return [
        order for order in going if order.stop_offset is None and (not part or order.stopped_part != part)
    ]


def join(order: Order, outputs: Sequence[Output], by_hand: str = "") -> list[NewEvent]:
    """Add outputs to an order that is under way, in step with those of their kind that it already has.

    With `by_hand`, a reason, no device is driven and a person is prompted.
    """
    present = list(order.outputs.all())
    known = {output.device for output in present if output.device}
    outputs = [output for output in outputs if output.device not in known]
    if not outputs:
        return []
    for output in outputs if by_hand else ():
        output.device = ""
        output.wiring = None
        output.state = Output.State.MANUAL
        output.why_manual = by_hand
    shift = max((output.shift or 0 for output in present if output.kind == outputs[0].kind), default=0)
    if order.state == Order.State.RUNNING:
        for output in outputs:
            output.shift = shift
            output.joined_offset = order.offset - shift
    ahead = holding.enqueue(outputs, order.priority)
    holding.notify([order.pk])
    joined = [
        kinds.OUTPUT_JOINED.new(
            ENGINE,
            f"{output} joins {order} for what remains of it.",
            {"order": order.pk, "offset": round(order.offset, 3), **output.as_data()},
        )
        for output in outputs
    ]
    return joined + waiting_events(outputs, ahead)


def waiting_events(outputs: Sequence[Output], ahead: dict[str, str]) -> list[NewEvent]:
    return [
        kinds.OUTPUT_WAITING.new(
            ENGINE,
            f"{output} is held by {ahead[output.device]}; {output.order} waits its turn.",
            {"order": output.order_id, "cuts_in": output.cuts_in, **output.as_data()},
        )
        for output in outputs
        if output.device in ahead
    ]


def _channels_in_use(incident_id: int) -> list[IncidentChannel]:
    primary_first = 't.incident_id = %s ORDER BY t."primary" DESC, t.id'
    return sql.select(IncidentChannel, primary_first, incident_id, related="channel")


def _horns_of(unit_ids: list[int]) -> list[Horn]:
    return sql.select(Horn, "unit_id IN (%s) AND enabled ORDER BY id", unit_ids)


def _sounds(crew: Crew, sounded_by: str) -> bool:
    if crew.split_from_id:
        return False
    if sounded_by == SoundedBy.ENGINES:
        return crew.kind == UnitKind.ENGINE
    return crew.designated or sounded_by != SoundedBy.DESIGNATED


def _output(order: Order, kind: str, name: str, device: Horn | Channel | None, **fields: object) -> Output:
    if device is None or device.driver == "manual":
        return _manual(order, kind, name, "no device is connected", **fields)
    if not device.enabled:
        return _manual(order, kind, name, "its device is switched off in admin", **fields)
    if order.incident.drill == Drill.SILENT and not device.simulated:
        return _manual(order, kind, name, "this drill is silent on real devices", **fields)
    return Output(
        order=order, kind=kind, name=name, device=holding.device_key(device), wiring=device.wiring(), **fields
    )


def _manual(order: Order, kind: str, name: str, why: str, **fields: object) -> Output:
    return Output(order=order, kind=kind, name=name, state=Output.State.MANUAL, why_manual=why, **fields)
