from typing import Any

from django.db import connection, transaction
from django.db.models import Q

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role
from evacportal.audit import kinds, trail
from evacportal.audit.models import Chain, Event
from evacportal.common.errors import Conflict, Invalid
from evacportal.rosters.actions.recording import administer
from evacportal.rosters.importing.pacing import giving_way
from evacportal.rosters.importing.plan import Change, Plan, plan_import

ROWS_PER_STATEMENT = 100  # The oldest SQLite that Django supports takes 999 values in a statement.
ROSTER_EVENTS = Q(kind__startswith="unit") | Q(kind__startswith="member")
STALE = "The roster changed while this file was being checked. Nothing was imported: check it again."


def preview_import(department: Agency, kind: str, content: bytes, *, actor: Actor) -> Plan:
    require(actor, department.pk, Role.ADMINISTRATOR)
    return plan_import(department, kind, content)


def import_roster(
    department: Agency, kind: str, content: bytes, *, actor: Actor, previewed: str = ""
) -> Plan:
    """All or nothing. With `previewed`, a plan's fingerprint, it makes those changes or none."""
    events = Event.objects.filter(chain__agency=department.pk, chain__kind=Chain.Kind.AGENCY)
    seen = events.order_by("-seq").values_list("seq", flat=True).first() or 0
    plan = preview_import(department, kind, content, actor=actor)
    if plan.faults:
        rows = {f"row {number}": faults for number, faults in plan.faults.items()}
        raise Invalid(f"Nothing was imported. Rows to put right: {len(rows)}.", fields=rows, code="bad_rows")
    if not plan.changes:
        return plan
    if previewed and previewed != plan.fingerprint:
        raise Conflict(STALE, code="roster_changed")
    # An order may be waiting for the write lock, so all that can be prepared is prepared before it is taken.
    statements = _statements(plan)
    noun = plan.layout.noun
    summary = f"{actor.name} imported {noun}s: {plan.added} added, {plan.changed} changed."
    data: kinds.Imported = {
        "sha256": plan.sha256,
        "added": [change.after for change in plan.changes if change.before is None],
        "changed": [_difference(noun, change) for change in plan.changes if change.before],
    }
    with transaction.atomic(), connection.cursor() as cursor:
        chain = administer(department.pk, actor)
        if events.filter(ROSTER_EVENTS, seq__gt=seen).exists():
            raise Conflict(STALE, code="roster_changed")
        for statement, values in statements:
            cursor.execute(statement, values)
        trail.append_all(chain, [kinds.IMPORTED[noun].new(actor, summary, data)])
    return plan


def _statements(plan: Plan) -> list[tuple[str, list[Any]]]:
    """Plain SQL, because the ORM would build its statements with the lock held, and takes longer to."""
    meta = plan.layout.model._meta
    quote = connection.ops.quote_name
    imported = [quote(meta.get_field(column.field).column) for column in plan.layout.columns]
    update = f" ON CONFLICT (id) DO UPDATE SET {', '.join(f'{name} = excluded.{name}' for name in imported)}"
    statements = []
    for is_new in (False, True):
        entries = [change.entry for change in plan.changes if (change.before is None) == is_new]
        fields = [field for field in meta.concrete_fields if not (is_new and field.primary_key)]
        insert = f"INSERT INTO {quote(meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
        places = f"({', '.join(['%s'] * len(fields))})"
        for start in giving_way(range(0, len(entries), ROWS_PER_STATEMENT)):
            batch = entries[start : start + ROWS_PER_STATEMENT]
            statement = f"{insert} VALUES {', '.join([places] * len(batch))}{'' if is_new else update}"
            statements.append(
                (statement, [getattr(entry, field.attname) for entry in batch for field in fields])
            )
    return statements


def _difference(noun: str, change: Change) -> dict[str, Any]:
    before = {name: old for name, old in (change.before or {}).items() if old != change.after[name]}
    after = {name: change.after[name] for name in before}
    return {noun: change.entry.pk, "name": change.entry.name, "before": before, "after": after}
