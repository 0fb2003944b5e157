"""Making a backup while the portal runs."""

import io
import os
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone

from evacportal.common.errors import Conflict, Invalid, Refusal
from evacportal.operations import installation, keys
from evacportal.operations.backups import archive, postgresql
from evacportal.operations.models import Installation
from evacportal.operations.safety import changed_keys


def make(destination: Path) -> Path:
    """`destination` is a new file or an existing folder. The file appears whole or not at all."""
    for fault in changed_keys(installation.required()):
        raise Refusal(f"A backup made here could not be restored. {fault}")
    made_at = timezone.now()
    target = destination / f"evacportal-{made_at:%Y%m%dT%H%M%SZ}.zip" if destination.is_dir() else destination
    if target.exists():
        raise Conflict(f"{target} exists, and a backup replaces nothing; name a new file or a folder.")
    if not target.parent.is_dir():
        raise Invalid(f"There is no folder {target.parent}.")
    try:
        with tempfile.TemporaryDirectory(prefix=".evacportal-backup-", dir=target.parent) as scratch:
            draft = Path(scratch, "draft")
            with open(os.open(draft, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
                with archive.Writer(file, made_at) as writer:
                    _fill(writer, Path(scratch))
                file.flush()
                os.fsync(file.fileno())
            draft.rename(target)
    except (OSError, sqlite3.Error) as error:
        raise Refusal(f"No backup was made in {target.parent}: {error}.") from None
    Installation.objects.update(backed_up_at=made_at)
    return target


def _fill(writer: archive.Writer, scratch: Path) -> None:
    # Seals first: a copy newer than the database would look like events cut from the end of a trail.
    _add_folder(writer, "seals")
    database = _snapshot(scratch)
    with database.open("rb") as content:
        writer.add(database.name, content)
    for name, key in keys.in_use().items():
        writer.add(f"keys/{name}", io.BytesIO(key.encode()))
    _add_folder(writer, "keys")


def _add_folder(writer: archive.Writer, folder: str) -> None:
    for path in sorted((settings.DATA_DIR / folder).rglob("*")):
        name = f"{folder}/{path.relative_to(settings.DATA_DIR / folder).as_posix()}"
        if path.is_file() and name not in writer.files:
            with suppress(FileNotFoundError), path.open("rb") as content:  # A draft that has been renamed.
                writer.add(name, content)


def _snapshot(scratch: Path) -> Path:
    if connection.vendor == "postgresql":
        postgresql.dump(scratch / archive.POSTGRESQL)
        return scratch / archive.POSTGRESQL
    # In one step, which in WAL mode reads one snapshot and blocks no writer.
    connection.ensure_connection()
    with closing(sqlite3.connect(scratch / archive.SQLITE)) as copy:
        connection.connection.backup(copy)
    return scratch / archive.SQLITE
