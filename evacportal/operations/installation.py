"""Whether the database is reachable, up to date, and the kind that the command expects."""

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from evacportal.common.errors import Conflict, Refusal
from evacportal.operations.models import Installation


def location() -> str:
    """Where the data is, in words that hold no password."""
    database = connection.settings_dict
    if connection.vendor == "sqlite":
        return str(settings.DATA_DIR)
    return f"the database {database['NAME']} on {database['HOST'] or 'this machine'}"


def tables() -> list[str]:
    try:
        return connection.introspection.table_names()
    except DatabaseError as error:
        reason = str(error).strip().splitlines()[0]
        raise Refusal(f"The database cannot be opened ({reason}); check DATABASE_URL and --data.") from None


def current() -> Installation | None:
    # This is read before migrating, so it asks for no column that a later release might add.
    found = Installation.objects.only("demo", "key_fingerprints")
    return found.first() if Installation._meta.db_table in tables() else None


def refuse_unless_kind(found: Installation, *, demo: bool) -> None:
    if found.demo != demo:
        wanted = "the demo" if demo else "a real installation"
        option = "--data" if connection.vendor == "sqlite" else "DATABASE_URL"
        raise Conflict(f"There is {found} in {location()}; give {wanted} a place of its own with {option}.")


def required() -> Installation:
    found = current()
    if found:
        return found
    raise Refusal(f"Nothing is set up in {location()}; run `evacportal setup` first.")


def migrate() -> None:
    """Bring the database up to this release. One that a newer release has changed is left alone."""
    tables()
    executor = MigrationExecutor(connection)
    known = executor.loader.disk_migrations
    if any(
        app in executor.loader.migrated_apps and (app, name) not in known
        for app, name in executor.loader.applied_migrations
    ):
        raise Conflict(
            f"A newer release of evacportal wrote {location()}; install that release or a later one."
        )
    # Even with nothing to apply: this also creates the triggers that guard issued versions and the trail.
    call_command("migrate", interactive=False, verbosity=0)
