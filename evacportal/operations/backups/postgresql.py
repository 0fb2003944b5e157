"""PostgreSQL's own dump and restore programs, pointed at the configured database."""

import os
import shutil
import subprocess
from pathlib import Path

from django.db import connection

from evacportal.common.errors import Conflict, Refusal
from evacportal.operations import installation


def dump(target: Path) -> None:
    """pg_dump reads one snapshot and blocks no writer."""
    _run("pg_dump", "--format=custom", "--compress=0", "--no-owner", "--no-privileges", f"--file={target}")


def load(source: Path) -> None:
    _run("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", "--no-comments", str(source))


def refuse_unless_empty_and_unused() -> None:
    if installation.tables():
        raise Conflict(f"There are tables in {installation.location()}; restore into a new, empty database.")
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
            "AND pid <> pg_backend_pid() AND usename IS NOT NULL AND backend_type IS DISTINCT FROM %s",
            ["autovacuum worker"],
        )
        if cursor.fetchone()[0]:
            # A worker would find the old orders before they had been marked as abandoned.
            raise Conflict(f"Something is connected to {installation.location()}; stop every process first.")


def _run(program: str, *arguments: str) -> None:
    from psycopg import pq
    from psycopg.conninfo import make_conninfo

    known = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
    parameters = {key: value for key, value in connection.get_connection_params().items() if key in known}
    # Other users can read a command line.
    password = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    result = subprocess.run(
        [_find(program), "--no-password", f"--dbname={make_conninfo(**parameters)}", *arguments],
        env=os.environ | password,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode:
        raise Refusal(f"{program} failed: {' '.join(result.stderr.split())[:600]}")


def _find(program: str) -> str:
    """Where several versions are installed, the server's own: a newer dump may not load into it again."""
    major = connection.get_database_version()[0]
    for folder in (f"/usr/lib/postgresql/{major}/bin", f"/usr/pgsql-{major}/bin", None):
        found = shutil.which(program, path=folder)
        if found:
            return found
    raise Refusal(f"{program} is not installed; install the client programs of PostgreSQL {major}.")
