"""Reading a ZIP file that nobody vouches for, within limits. Nothing is ever unpacked to disk."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evacportal.audit.evidence import layout
from evacportal.common.errors import Refusal

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError, OverflowError)


class Tampered(Refusal):
    code = "tampered"


class Unreadable(Refusal):
    code = "unreadable"


class _Bounded(io.BufferedReader):
    """`zipfile` reads an archive's whole directory at once, however long it claims to be."""

    def read(self, size: int | None = -1, /) -> bytes:
        if (size or 0) > layout.MAX_PIECE_BYTES:
            raise Unreadable(f"The bundle lists too many files; the limit is {layout.MAX_FILES:,}.")
        return super().read(size)


class Archive:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        found = [member for member in archive.infolist() if member.file_size or not _is_folder(member)]
        if len(found) > layout.MAX_FILES or sum(member.file_size for member in found) > layout.MAX_BYTES:
            raise Unreadable(f"The bundle is too large: the limit is {layout.MAX_FILES:,} files and 2 GiB.")
        root = _root(found)
        self.members = dict[str, zipfile.ZipInfo]()
        for member in found:
            if member.flag_bits & 1 or member.compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise Unreadable(f"{member.filename} is encrypted, or packed by a method other than Deflate.")
            if self.members.setdefault(_name(member).removeprefix(root), member) is not member:
                raise Tampered(f"The bundle holds two files named {member.filename}.")

    def read(self, name: str) -> bytes:
        if self._member(name).file_size > layout.MAX_PIECE_BYTES:
            raise Unreadable(f"{name} is too large: the limit is 8 MiB.")
        with self._archive.open(self._member(name)) as file:
            return file.read(layout.MAX_PIECE_BYTES)

    def lines(self, name: str) -> Iterator[bytes]:
        """An overlong line comes in pieces, none of which will parse."""
        with io.BufferedReader(self._archive.open(self._member(name)), 2**16) as file:  # type: ignore[type-var]
            while line := file.readline(layout.MAX_PIECE_BYTES):
                yield line

    def matches(self, name: str, sha256: str, size: int) -> bool:
        if self._member(name).file_size != size:
            return False
        with self._archive.open(self._member(name)) as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == sha256  # type: ignore[call-overload]

    def _member(self, name: str) -> zipfile.ZipInfo:
        if name not in self.members:
            raise Tampered(f"{name} is missing from the bundle.")
        return self.members[name]


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    try:
        file = _Bounded(io.FileIO(path))
    except OSError as error:
        raise Unreadable(f"{path} cannot be read: {error.strerror}.") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            yield Archive(archive)
    except DAMAGE as error:
        raise Unreadable(f"{path} is damaged, or is not a ZIP file ({error}). Get another copy.") from None


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/")  # As some Windows tools write it.


def _is_folder(member: zipfile.ZipInfo) -> bool:
    return _name(member).endswith("/")


def _root(members: list[zipfile.ZipInfo]) -> str:
    """Zipping an unpacked bundle again often puts it all in one folder."""
    names = [_name(member) for member in members]
    manifests = [name for name in names if name.rpartition("/")[2] == layout.MANIFEST]
    if not manifests and not any(name.endswith(layout.EVENTS) for name in names):
        raise Unreadable(f"This is not an evidence bundle: it has no {layout.MANIFEST}.")
    return min(manifests, key=len, default="").removesuffix(layout.MANIFEST)
