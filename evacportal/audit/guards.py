"""What the database itself enforces: the trail, its seals and its files are only ever added to.

These triggers are created after every `migrate` and not by a migration, because SQLite drops a table's
triggers whenever a later migration rebuilds it.
"""

from typing import Any

from django.db import connections, transaction

REFUSED = "The trail is append-only: nothing in it can be changed or deleted."

# Each table, and when a new row would stand in an old one's place. SQLite's INSERT OR REPLACE deletes
# the old row without firing its delete trigger.
COLLISIONS = {
    "audit_event": "id = NEW.id OR (chain_id = NEW.chain_id AND seq = NEW.seq)",
    "audit_seal": "id = NEW.id",
    "audit_retiredkey": "id = NEW.id",
    "audit_blob": "sha256 = NEW.sha256 AND content IS NOT NEW.content",
    "audit_chain": "id = NEW.id OR uid = NEW.uid"
    " OR (kind = 'agency' AND NEW.kind = 'agency' AND agency_id = NEW.agency_id)",
}
# A chain's own row does change, and only by its head moving on.
REFUSED_UPDATES = {
    "audit_chain": "NEW.id <> OLD.id OR NEW.uid <> OLD.uid OR NEW.kind <> OLD.kind"
    " OR NEW.agency_id <> OLD.agency_id OR NEW.head_seq < OLD.head_seq"
    " OR (NEW.head_seq = OLD.head_seq AND NEW.head_hash <> OLD.head_hash)"
}


def sqlite_trigger(name: str, table: str, change: str, condition: str, message: str) -> list[str]:
    """The statements that create or replace a trigger which refuses a change."""
    return [
        f"DROP TRIGGER IF EXISTS {name}",
        f"CREATE TRIGGER {name} BEFORE {change} ON {table} WHEN {condition} "
        f"BEGIN SELECT RAISE(ABORT, '{message}'); END",
    ]


def _sqlite(table: str) -> list[str]:
    conditions = {
        "update": REFUSED_UPDATES.get(table, "1"),
        "delete": "1",
        "insert": f"EXISTS (SELECT 1 FROM {table} WHERE {COLLISIONS[table]})",
    }
    return [
        statement
        for change, condition in conditions.items()
        for statement in sqlite_trigger(f"{table}_{change}_guard", table, change, condition, REFUSED)
    ]


def _postgresql(table: str) -> list[str]:
    scopes = {
        "update": f"ROW WHEN ({REFUSED_UPDATES.get(table, 'true')})",
        "delete": "ROW",
        "truncate": "STATEMENT",
    }
    return [
        f"""CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            RAISE EXCEPTION '{REFUSED}' USING ERRCODE = 'integrity_constraint_violation';
        END $$""",
        *(
            f"CREATE OR REPLACE TRIGGER {table}_{change}_guard BEFORE {change} ON {table} "
            f"FOR EACH {scope} EXECUTE FUNCTION audit_refuse()"
            for change, scope in scopes.items()
        ),
    ]


def install(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    statements = _sqlite if connection.vendor == "sqlite" else _postgresql
    for table in COLLISIONS.keys() & connection.introspection.table_names():
        with transaction.atomic(using), connection.cursor() as cursor:
            for statement in statements(table):
                cursor.execute(statement)


def enabled_triggers() -> set[str]:
    connection = connections["default"]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')")
        return {name for (name,) in cursor.fetchall()}


def missing() -> list[str]:
    """The guards that have been dropped or disabled."""
    last = "insert" if connections["default"].vendor == "sqlite" else "truncate"
    wanted = {f"{table}_{change}_guard" for table in COLLISIONS for change in ("update", "delete", last)}
    return sorted(wanted - enabled_triggers())
