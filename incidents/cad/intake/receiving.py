"""Applying one message from CAD."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial

from django.db import transaction

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Role
from evacportal.audit import trail
from evacportal.common.errors import Refusal
from hardware.models import Channel
from incidents import actions
from incidents.cad.intake import linking
from incidents.cad.intake.memory import Memory, may_replace
from incidents.cad.intake.messages import IncidentStatus, Message, Receipt, UnitStatus, key_of
from incidents.cad.intake.turn import BY_HAND, Turn
from incidents.cad.intake.units import Units

# An order needs the same lock, so a long message takes it in spells, and lets a waiter in between them.
SPELL_SECONDS = 0.02
PAUSE_SECONDS = 0.025


def receive(message: Message, *, actor: Actor) -> Receipt:
    """Each part is applied whole and at most once, so sending a message again finishes an interrupted one."""
    require(actor, message.department.pk, Role.DISPATCHER)
    receipt = linking.find_or_open(message, actor)
    link = receipt.link
    if link.since and message.at <= link.since:
        receipt.stale.append("message")
        return receipt
    turn = Turn(message, receipt, actor)
    units = Units(turn)
    parts: deque[Callable[[], None]] = deque([partial(_facts, turn)])
    parts += [partial(_channel, turn, name) for name in message.channels]
    parts += [partial(units.apply, report) for report in message.units]
    parts += [partial(_status, turn)] if message.status else []
    while parts:
        with transaction.atomic():
            trail.lock(link.incident.chain_id)
            link.incident.refresh_from_db(fields=["closed_at", *message.facts])
            link.refresh_from_db(fields=["said"])
            until = time.monotonic() + SPELL_SECONDS
            while parts and time.monotonic() < until:
                parts.popleft()()
            link.save(update_fields=["said"])
        if parts:
            time.sleep(PAUSE_SECONDS)
    return receipt


def _facts(turn: Turn) -> None:
    incident = turn.incident
    memory = Memory(turn.receipt.link.said)
    changes = {}
    for name, value in turn.message.facts.items():
        if not value and name in {"address", "commander"}:
            continue  # These are replaced, and never erased.
        stand_in = memory.said.get("stand_in", {}).get(name)
        if may_replace(getattr(incident, name), turn.hear(memory, name, value), value, usual=stand_in):
            changes[name] = value
    drill = turn.message.drill
    if drill is not None and turn.hear(memory, "drill", drill).act:
        why = "That is settled when an incident is opened." if drill != incident.is_drill else ""
        what = f"CAD calls this {'a drill' if drill else 'a real incident'}, but the portal does not."
        turn.settle(memory, "drill", what, why)
    if changes and not incident.is_open:
        turn.receipt.held.append(f"Not changed: {', '.join(changes)}. {turn.why_closed()}")
        return
    commander = changes.pop("commander", "")
    if commander:
        actions.transfer_command(incident, commander, actor=turn.actor)
    if changes:
        actions.update_incident(incident, actor=turn.actor, **changes)


def _channel(turn: Turn, name: str) -> None:
    """Each is added once, so that one which a dispatcher takes off stays off."""
    incident = turn.incident
    key = key_of(name)
    added = turn.receipt.link.said.setdefault("channels", [])
    if key in added or not incident.is_open:
        return
    if not any(key_of(used.name) == key for used in incident.channels.all()):
        registered = Channel.objects.filter(department=incident.department_id)
        channel = next((found for found in registered if key_of(found.name) == key), None)
        try:
            actions.add_channel(incident, channel, actor=turn.actor, name=name, by_hand=BY_HAND)
        except Refusal as refusal:
            turn.receipt.held.append(f"{name} was not added. {refusal.message}")
            return
    added.append(key)


def _status(turn: Turn) -> None:
    memory = Memory(turn.receipt.link.said)
    status = turn.message.status
    if not turn.hear(memory, "status", status).act:
        return
    if status == IncidentStatus.OPEN:
        turn.settle(memory, "status", "CAD has this incident open.", turn.why_closed())
    else:
        why = _close(turn) if turn.incident.is_open else ""
        turn.settle(memory, "status", "CAD closed this incident, but it stays open here.", why)


def _close(turn: Turn) -> str:
    why = turn.why_all_must_stay()
    if why:
        return why
    for row in turn.receipt.link.units.all():
        memory = Memory(row.said)
        if (
            memory.value("status") == UnitStatus.ON_SCENE
            and memory.time("status") > turn.message.at.timestamp()
        ):
            return f"CAD has had {row} on scene since then."
    try:
        actions.close_incident(turn.incident, actor=turn.actor)
    except Refusal as refusal:
        return refusal.message
    return ""
