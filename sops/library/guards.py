"""What the database itself enforces: issued content never changes, and versions never overlap in time.

These triggers are created after every `migrate` and not by a migration, because SQLite drops a table's
triggers whenever a later migration rebuilds it.
"""

from typing import Any

from django.db import connections, transaction

from evacportal.audit.guards import enabled_triggers, sqlite_trigger

TABLE = "sops_version"
FROZEN = [
    "id",
    "procedure_id",
    "serial",
    "state",
    "effective_from",
    "issued_at",
    "issued_by",
    "reason",
    "content_hash",
    "number",
    "title",
    "category",
    "performable",
    "document",
]
UNCHANGEABLE = "An issued version cannot be changed or deleted."
OVERLAP = "Two versions of one procedure cannot be in force at once."


def _refused_update(differs: str, now: str) -> str:
    """An end date may move only until it comes."""
    changed = " OR ".join(f"NEW.{column} {differs} OLD.{column}" for column in FROZEN)
    moved = f"NEW.effective_until {differs} OLD.effective_until OR NEW.retired {differs} OLD.retired"
    return f"OLD.state = 'issued' AND ({changed} OR (OLD.effective_until < {now} AND ({moved})))"


def _sqlite_triggers() -> dict[str, tuple[str, str, str]]:
    """The event, condition and message of each, by the end of its name."""
    overlaps = f"""EXISTS (
        SELECT 1 FROM {TABLE} other
        WHERE other.procedure_id = NEW.procedure_id AND other.id IS NOT NEW.id
          AND max(other.effective_from, NEW.effective_from)
            < min(coalesce(other.effective_until, '9999'), coalesce(NEW.effective_until, '9999')))"""
    # An INSERT or UPDATE with OR REPLACE deletes a row without firing its delete trigger.
    replaces = f"""EXISTS (
        SELECT 1 FROM {TABLE} other WHERE other.state = 'issued'
          AND (other.id = NEW.id OR (other.procedure_id = NEW.procedure_id AND other.serial = NEW.serial)))"""
    return {
        "frozen": ("UPDATE", _refused_update("IS NOT", "datetime('now')"), UNCHANGEABLE),
        "not_deleted": ("DELETE", "OLD.state = 'issued'", UNCHANGEABLE),
        "not_replaced": ("INSERT", replaces, UNCHANGEABLE),
        "not_displaced": ("UPDATE", f"OLD.state <> 'issued' AND {replaces}", UNCHANGEABLE),
        "alone_on_insert": ("INSERT", overlaps, OVERLAP),
        "alone_on_update": ("UPDATE", overlaps, OVERLAP),
    }


def _sqlite() -> list[str]:
    return [
        statement
        for name, (event, condition, message) in _sqlite_triggers().items()
        for statement in sqlite_trigger(f"{TABLE}_{name}", TABLE, event, condition, message)
    ]


def _postgresql() -> list[str]:
    refused = _refused_update("IS DISTINCT FROM", "now()")
    return [
        f"""CREATE OR REPLACE FUNCTION {TABLE}_guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF TG_OP = 'TRUNCATE' OR (TG_OP = 'DELETE' AND OLD.state = 'issued')
                OR (TG_OP = 'UPDATE' AND {refused}) THEN
                RAISE EXCEPTION '{UNCHANGEABLE}' USING ERRCODE = 'integrity_constraint_violation';
            END IF;
            RETURN coalesce(NEW, OLD);
        END $$""",
        f"DROP TRIGGER IF EXISTS {TABLE}_frozen ON {TABLE}",
        f"CREATE TRIGGER {TABLE}_frozen BEFORE UPDATE OR DELETE ON {TABLE} "
        f"FOR EACH ROW EXECUTE FUNCTION {TABLE}_guard()",
        f"CREATE OR REPLACE TRIGGER {TABLE}_not_emptied BEFORE TRUNCATE ON {TABLE} "
        f"FOR EACH STATEMENT EXECUTE FUNCTION {TABLE}_guard()",
        # A range of one id stands in for plain equality, which would need the btree_gist extension.
        f"""DO $$ BEGIN
            IF NOT EXISTS (
                SELECT 1 FROM pg_constraint WHERE conname = 'one_in_force' AND conrelid = '{TABLE}'::regclass
            ) THEN
                ALTER TABLE {TABLE} ADD CONSTRAINT one_in_force EXCLUDE USING gist (
                    int8range(procedure_id, procedure_id, '[]') WITH &&,
                    tstzrange(effective_from, effective_until) WITH &&
                ) WHERE (effective_from IS NOT NULL);
            END IF;
        END $$""",
    ]


def install(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    if TABLE in connection.introspection.table_names():
        with transaction.atomic(using), connection.cursor() as cursor:
            for statement in _sqlite() if connection.vendor == "sqlite" else _postgresql():
                cursor.execute(statement)


def missing() -> list[str]:
    """The guards that have been dropped or disabled."""
    connection = connections["default"]
    present = enabled_triggers()
    if connection.vendor == "sqlite":
        return sorted({f"{TABLE}_{name}" for name in _sqlite_triggers()} - present)
    with connection.cursor() as cursor:
        present |= set(connection.introspection.get_constraints(cursor, TABLE))
    return sorted({f"{TABLE}_frozen", f"{TABLE}_not_emptied", "one_in_force"} - present)
