"""Opening, changing and closing an incident."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import ENGINE, Actor, require
from evacportal.agencies.models import Department, Unit
from evacportal.audit import trail
from evacportal.audit.models import Chain
from evacportal.common.errors import Invalid
from evacportal.common.text import one_line
from hardware.models import Channel
from incidents import inputs, kinds
from incidents.access import OPERATORS, changing, require_on
from incidents.accountability import reactions, standing
from incidents.actions import channels as channel_actions
from incidents.actions import crews as crew_actions
from incidents.actions import sealing
from incidents.models import Incident
from incidents.orders import audio
from incidents.orders.stopping import request_stop
from incidents.validation import assign, in_words
from sops.library.playbook import playbook_for
from sops.signals.spec import PLACEHOLDERS


def open_incident(
    department: Department,
    address: str,
    *,
    actor: Actor,
    units: Sequence[Unit] = (),
    channels: Sequence[Channel] = (),
    **details: str,
) -> Incident:
    """Only a location is needed. The first channel is the primary.

    `details` are box, hazard, area, muster_point, commander and drill.
    """
    require(actor, department.pk, *OPERATORS)
    incident = Incident(department=department, opened_at=timezone.now())
    fields = (*PLACEHOLDERS, "commander", "drill")
    assign(incident, {"address": address, **details}, fields)
    versions = list(playbook_for(department).version_ids)
    with transaction.atomic():
        incident.chain = Chain.objects.create(kind=Chain.Kind.INCIDENT, agency=department)
        incident.save()
        summary = f"{'Drill' if incident.is_drill else 'Incident'} opened at {incident.address}."
        events = [kinds.INCIDENT_OPENED.new(actor, summary, _opening(incident, versions))]
        events += [crew_actions.enter(incident, unit, actor, {})[1] for unit in dict.fromkeys(units)]
        events += [
            channel_actions.enter(incident, channel, "", actor)[1] for channel in dict.fromkeys(channels)
        ]
        trail.append_all(incident.chain, events)
        audio.render_soon(incident)
    return incident


def _opening(incident: Incident, versions: list[int]) -> kinds.Opened:
    return {
        "incident": incident.pk,
        "department": incident.department.name,
        "time_zone": incident.department.time_zone,
        "address": incident.address,
        "box": incident.box,
        "hazard": incident.hazard,
        "area": incident.area,
        "muster_point": incident.muster_point,
        "commander": incident.commander,
        "drill": incident.drill,
        "versions": versions,
    }


def update_incident(incident: Incident, *, actor: Actor, **facts: str) -> None:
    """Change only the facts that are named, so that two people's changes do not undo each other."""
    require_on(actor, incident, *OPERATORS)
    with changing(incident) as events:
        before = assign(incident, facts, PLACEHOLDERS)
        if before:
            incident.save(update_fields=list(before))
            data: kinds.Updated = {
                "before": before,
                "after": {name: getattr(incident, name) for name in before},
            }
            events.append(kinds.INCIDENT_UPDATED.new(actor, f"Changed: {in_words(incident, before)}.", data))
            audio.render_soon(incident)


def transfer_command(incident: Incident, commander: str, *, actor: Actor) -> None:
    require_on(actor, incident, *OPERATORS)
    if not one_line(commander):
        raise Invalid("Name who has command.", field="commander")
    with changing(incident) as events:
        before = assign(incident, {"commander": commander}, ["commander"])
        if before:
            incident.save(update_fields=["commander"])
            old = before["commander"]
            new = incident.commander
            summary = f"Command passed from {old} to {new}." if old else f"{new} took command."
            events.append(kinds.COMMAND_TRANSFERRED.new(actor, summary, {"before": old, "after": new}))


def close_incident(
    incident: Incident,
    *,
    actor: Actor,
    override_reason: str = "",
    override_by: str = "",
    seen: int | None = None,
) -> None:
    """Refused while anyone is unaccounted for, unless a supervisor gives a reason. Stops what is sounding."""
    require(actor, incident.department_id, *OPERATORS)
    reason = inputs.reason(override_reason, "override_reason")
    by = inputs.text(override_by, "override_by", 120)
    with transaction.atomic():
        with changing(incident) as events:
            events += reactions.closing(incident, actor, reason, by)
            standing.require_seen(incident.pk, seen)
            unaccounted = standing.unaccounted(incident.pk)
            for order in incident.orders.filter(finished_at=None):
                events += request_stop(order, ENGINE, why="The incident was closed.")
            incident.closed_at = timezone.now()
            incident.save(update_fields=["closed_at"])
            summary = "Incident closed with people unaccounted for." if unaccounted else "Incident closed."
            events.append(kinds.INCIDENT_CLOSED.new(actor, summary, {"unaccounted": unaccounted}))
            audio.discard_unused(incident)
        sealing.closed(incident)
