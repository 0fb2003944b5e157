"""Saving a row together with its before and after."""

from typing import Any

from django.db import models

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Role
from evacportal.audit import kinds, trail
from evacportal.audit.models import Chain


def administer(agency_id: int, actor: Actor) -> Chain:
    """Check the role, then queue behind the agency's other writers, so that later checks stay true."""
    require(actor, agency_id, Role.ADMINISTRATOR)
    return trail.lock(trail.agency_chain_id(agency_id))


def describe(
    noun: str, row: models.Model, before: dict[str, Any] | None, after: dict[str, Any], actor: Actor
) -> list[trail.NewEvent]:
    """The event for a row that was added or changed; none if it is as it was."""
    if before is None:
        data: kinds.RowData = {"id": row.pk, "after": after}
        return [kinds.ADDED[noun].new(actor, f"{actor.name} added the {noun} {row}.", data)]
    labels = [
        str(field.verbose_name)
        for field in row._meta.fields
        if field.name in after and after[field.name] != before[field.name]
    ]
    if not labels:
        return []
    summary = f"{actor.name} changed the {noun} {row} ({', '.join(labels)})."
    return [kinds.CHANGED[noun].new(actor, summary, {"id": row.pk, "before": before, "after": after})]
