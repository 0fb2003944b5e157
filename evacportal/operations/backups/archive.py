"""The backup file: a ZIP whose manifest.json gives the SHA-256 of every other member."""

import hashlib
import json
import os
import zipfile
import zlib
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import IO, Self

from evacportal.common.errors import Invalid
from evacportal.common.release import release
from evacportal.operations.launch.claims import SQLITE_FILE

FORMAT = 1
MANIFEST = "manifest.json"
SQLITE = SQLITE_FILE
POSTGRESQL = "evacportal.pgdump"
FOLDERS = ("keys", "seals")
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    ValueError,
    TypeError,
    AttributeError,
    NotImplementedError,
)


@dataclass(frozen=True)
class Manifest:
    made_at: datetime
    release: str
    files: dict[str, str]

    @classmethod
    def parse(cls, text: bytes) -> "Manifest":
        data = json.loads(text)
        if data["evacportal_backup"] != FORMAT:
            raise Invalid(
                f"evacportal {data['release']} made this backup; restore it with that release or later."
            )
        return cls(datetime.fromisoformat(data["made_at"]), data["release"], dict(data["files"]))


class Writer:
    def __init__(self, file: IO[bytes], made_at: datetime) -> None:
        self._made_at = made_at
        self._zip = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        self.files: dict[str, str] = {}

    def add(self, name: str, content: IO[bytes]) -> None:
        with self._zip.open(name, "w", force_zip64=True) as member:
            self.files[name] = _copy(content, member)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        manifest = {
            "evacportal_backup": FORMAT,
            "made_at": self._made_at.isoformat(),
            "release": release(),
            "files": self.files,
        }
        with self._zip:
            self._zip.writestr(MANIFEST, json.dumps(manifest, indent=2))


def unpack(backup: Path, folder: Path) -> Manifest:
    """Check every member against the manifest while writing it into `folder`."""
    if not backup.is_file():
        raise Invalid(f"There is no file {backup}.")
    try:
        with zipfile.ZipFile(backup) as archive:
            manifest = Manifest.parse(archive.read(MANIFEST))
            if not {SQLITE, POSTGRESQL}.intersection(manifest.files):
                raise ValueError("it holds no database")
            for name, digest in manifest.files.items():
                with archive.open(name) as member, _create(folder, name) as file:
                    if _copy(member, file) != digest:
                        raise ValueError(f"{name} has changed")
                    file.flush()
                    os.fsync(file.fileno())
    except DAMAGE as error:
        reason = str(error).strip("\"'")
        raise Invalid(
            f"{backup} is not an intact evacportal backup ({reason}); nothing was restored."
        ) from None
    return manifest


def _create(folder: Path, name: str) -> IO[bytes]:
    parts = PurePosixPath(name).parts
    if name not in {SQLITE, POSTGRESQL} and (len(parts) < 2 or parts[0] not in FOLDERS or ".." in parts):
        raise ValueError(f"{name} does not belong in one")
    for depth in range(1, len(parts)):
        folder.joinpath(*parts[:depth]).mkdir(mode=0o700, exist_ok=True)
    return open(os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb")


def _copy(source: IO[bytes], target: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := source.read(1 << 20):
        digest.update(block)
        target.write(block)
    return digest.hexdigest()
