from django.db import router, transaction
from django.db.models import ProtectedError, RestrictedError
from django.db.models.deletion import Collector

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Member, Unit, User
from evacportal.audit import kinds, trail
from evacportal.audit.models import Chain
from evacportal.common.errors import Conflict, Invalid
from evacportal.rosters.actions.recording import administer, describe
from evacportal.rosters.validation import facts_of, validate

FIELDS = {
    Unit: ("name", "kind", "crew_size", "code", "designated", "in_service"),
    Member: ("name", "badge", "rank", "email", "unit", "user", "active"),
}


@transaction.atomic
def save_unit(unit: Unit, *, actor: Actor) -> Unit:
    """Add an unsaved unit, or store the changes made to one that exists."""
    chain = administer(unit.department_id, actor)
    validate(unit)
    others = Unit.objects.filter(department=unit.department_id).exclude(pk=unit.pk)
    for name, code in others.values_list("name", "code"):
        if name.casefold() == unit.name.casefold():
            raise Invalid(f"This department already has a unit named {name}.", field="name")
        if code and code.casefold() == unit.code.casefold():
            raise Invalid(f"{name} already has the CAD code {code}.", field="code")
    _save(unit, chain, actor)
    return unit


@transaction.atomic
def save_member(member: Member, *, actor: Actor) -> Member:
    """Add an unsaved member, or store the changes made to one who exists."""
    chain = administer(member.department_id, actor)
    validate(member)
    others = Member.objects.filter(department=member.department_id).exclude(pk=member.pk)
    if member.badge and (holder := others.filter(badge__iexact=member.badge).first()):
        raise Invalid(f"{holder} already has the ID {holder.badge}.", field="badge")
    if member.unit and member.unit.department_id != member.department_id:
        raise Invalid("Choose one of this department's own units.", field="unit")
    if member.user_id and not User.objects.get(pk=member.user_id).holds(member.department_id):
        raise Invalid("Give this person a role in the department first.", field="user")
    _save(member, chain, actor)
    return member


@transaction.atomic
def delete_unit(unit: Unit, *, actor: Actor) -> None:
    _delete(unit, actor, f"{unit} has a horn or is in an incident's record. Take it out of service instead.")


@transaction.atomic
def delete_member(member: Member, *, actor: Actor) -> None:
    _delete(member, actor, f"{member} is named in other records. Mark them as not active instead.")


def _save(row: Unit | Member, chain: Chain, actor: Actor) -> None:
    model = type(row)
    stored = model.objects.filter(pk=row.pk).first() if row.pk else None
    if row.pk and not stored:
        raise Conflict(f"{row} was removed a moment ago.")
    if stored and stored.department_id != row.department_id:
        raise Invalid("The department cannot change. Add a new entry to the other one.", field="department")
    before = facts_of(stored, FIELDS[model]) if stored else None
    row.save()
    trail.append_all(
        chain, describe(model.__name__.lower(), row, before, facts_of(row, FIELDS[model]), actor)
    )


def _delete(row: Unit | Member, actor: Actor, in_use: str) -> None:
    administer(row.department_id, actor)
    model = type(row)
    noun = type(row).__name__.lower()
    collector = Collector(router.db_for_write(model))
    try:
        collector.collect([row])
    except (ProtectedError, RestrictedError):
        raise Conflict(in_use, code="in_use") from None
    # Whatever went with it would vanish without an event of its own.
    if set(collector.data) - {model} or any(rows.exists() for rows in collector.fast_deletes):
        raise Conflict(in_use, code="in_use")
    data: kinds.RowData = {"id": row.pk, "before": facts_of(row, FIELDS[model])}
    kinds.REMOVED[noun].record(row.department_id, actor, f"{actor.name} removed the {noun} {row}.", data)
    collector.delete()
