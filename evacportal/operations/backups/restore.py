"""Restoring into an empty data folder.

Everything is unpacked and made safe in a folder within it, and moved into place last. Django reads its keys
once, at start-up, so the work on the database is done by new processes that start with the restored ones.
"""

import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from evacportal.common.errors import Conflict, Invalid, Refusal
from evacportal.operations import keys
from evacportal.operations.backups import archive
from evacportal.operations.launch import claims, processes

STAGE = ".restoring-"


@dataclass(frozen=True)
class Restored:
    manifest: archive.Manifest
    intact: bool
    verdict: str


def restore(backup: Path, folder: Path) -> Restored:
    url = os.environ.get("DATABASE_URL", "").strip()
    if url.startswith("sqlite"):
        raise Invalid("A restore puts SQLite's file in the data folder; unset DATABASE_URL.")
    with claims.hold_folder(folder):
        if any(
            _holds_something(folder / name)
            for name in (*archive.FOLDERS, archive.SQLITE, f"{archive.SQLITE}-wal")
        ):
            raise Conflict(f"{folder} already holds an installation's files; restore into an empty folder.")
        try:
            with tempfile.TemporaryDirectory(prefix=STAGE, dir=folder) as name:
                stage = Path(name)
                manifest = archive.unpack(backup, stage)
                _refuse_other_keys(stage)
                if url:
                    if archive.SQLITE in manifest.files:
                        _step(stage, "loadbackup", "--migrate-only", DATABASE_URL="")
                elif archive.POSTGRESQL in manifest.files:
                    raise Invalid("This backup is of PostgreSQL; set DATABASE_URL to a new, empty database.")
                _step(stage, "loadbackup", "--made-at", manifest.made_at.isoformat())
                check = _run(stage, "checktrail")
                _move_in(stage, folder, with_database=not url)
        except OSError as error:
            raise Refusal(f"The restore failed: {error}.") from None
    return Restored(manifest, check.returncode == 0, check.stdout.strip())


def _holds_something(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists()


def _refuse_other_keys(stage: Path) -> None:
    for name, variable in keys.VARIABLES.items():
        given = os.environ.get(variable, "").strip()
        kept = stage / "keys" / name
        if given and kept.exists() and given != kept.read_text().strip():
            raise Conflict(f"{variable} is not the key in this backup; unset it to use the backup's own.")


def _run(stage: Path, *arguments: str, **settings: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(
        processes.command(*arguments),
        env=processes.environment(stage) | settings,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


def _step(stage: Path, *arguments: str, **settings: str) -> None:
    result = _run(stage, *arguments, **settings)
    if result.returncode:
        raise Refusal(
            result.stdout.strip().replace(str(stage), "this backup") or "The restore was cut short."
        )


def _move_in(stage: Path, folder: Path, *, with_database: bool) -> None:
    """The database goes last: until it is there, `serve` finds nothing to start."""
    database = (f"{archive.SQLITE}-wal", archive.SQLITE) if with_database else ()
    for name in (*archive.FOLDERS, *database):
        if (folder / name).is_dir() and (stage / name).is_dir():  # It is empty, and may be a mount point.
            shutil.copytree(stage / name, folder / name, dirs_exist_ok=True)
        elif (stage / name).exists():
            (stage / name).rename(folder / name)
