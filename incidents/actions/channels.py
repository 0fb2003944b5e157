"""The channels in use on an incident."""

from evacportal.agencies.access import Actor
from evacportal.audit.trail import Kind, NewEvent
from evacportal.common.errors import Conflict, Invalid
from hardware.models import Channel
from incidents import kinds
from incidents.access import OPERATORS, changing, require_on
from incidents.models import Incident, IncidentChannel
from incidents.orders import outputs
from incidents.validation import assign

MAX_CHANNELS = 32


def add_channel(
    incident: Incident, channel: Channel | None = None, *, actor: Actor, name: str = "", by_hand: str = ""
) -> IncidentChannel:
    """A registered channel, or just the name of one. The first becomes the primary.

    It joins any signal that is sounding; with `by_hand`, a reason, that is left to a person.
    """
    require_on(actor, incident, *OPERATORS)
    with changing(incident) as events:
        used, event = enter(incident, channel, name, actor)
        events.append(event)
        for order in outputs.joinable(incident, "radio"):
            events += outputs.join(order, outputs.for_channels(order, [used]), by_hand)
    return used


def enter(
    incident: Incident, channel: Channel | None, name: str, actor: Actor
) -> tuple[IncidentChannel, NewEvent]:
    foreign = channel and channel.department_id != incident.department_id
    if channel and foreign and not incident.guests.filter(department=channel.department_id).exists():
        raise Invalid(
            f"{channel.name} belongs to {channel.department}. Give them access first.", field="channel"
        )
    present = list(incident.channels.all())
    used = IncidentChannel(incident=incident, channel=channel, primary=not present)
    assign(used, {"name": channel.name if channel else name}, ["name"])
    if any(other.channel_id == channel.pk if channel else other.name == used.name for other in present):
        raise Conflict(f"{used} is already in use on this incident.", code="already_in_use")
    if len(present) >= MAX_CHANNELS:
        raise Conflict(f"An incident uses at most {MAX_CHANNELS} channels.", code="too_many_channels")
    used.save()
    return used, _event(
        actor, kinds.CHANNEL_ADDED, f"{used} is in use{' as the primary' if used.primary else ''}.", used
    )


def make_primary(used: IncidentChannel, *, actor: Actor) -> None:
    require_on(actor, used.incident, *OPERATORS)
    with changing(used.incident) as events:
        if not _current(used).primary:
            events.append(_promote(used, actor))


def remove_channel(used: IncidentChannel, *, actor: Actor) -> None:
    """If it was the primary, the next oldest channel takes its place."""
    require_on(actor, used.incident, *OPERATORS)
    with changing(used.incident) as events:
        current = _current(used)
        events.append(_event(actor, kinds.CHANNEL_REMOVED, f"{used} is no longer in use.", current))
        current.delete()
        if current.primary and (successor := used.incident.channels.first()):
            events.append(_promote(successor, actor))


def _current(used: IncidentChannel) -> IncidentChannel:
    current = IncidentChannel.objects.filter(pk=used.pk).first()
    if current is None:
        raise Conflict(f"{used} has already been taken off this incident.", code="not_in_use")
    return current


def _promote(used: IncidentChannel, actor: Actor) -> NewEvent:
    used.incident.channels.update(primary=False)
    used.primary = True
    used.save(update_fields=["primary"])
    return _event(actor, kinds.CHANNEL_PROMOTED, f"{used} is now the primary channel.", used)


def _event(actor: Actor, kind: Kind[kinds.ChannelData], summary: str, used: IncidentChannel) -> NewEvent:
    return kind.new(
        actor,
        summary,
        {"id": used.pk, "channel": used.channel_id, "name": used.name, "primary": used.primary},
    )
