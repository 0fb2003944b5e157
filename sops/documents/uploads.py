"""The limits on uploaded files. docs/administrator.md states them."""

import hashlib
import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from evacportal.common.errors import Invalid, TooLarge
from evacportal.common.text import one_line
from sops.signals.content import Attachment

MB = 1_000_000
FILE_BYTES = 10 * MB
ATTACHMENTS = 20
ATTACHED_BYTES = 12 * MB
PACKAGE_BYTES = 20 * MB  # Room for the largest procedure file with all its attachments.
UNPACKED_BYTES = 50 * MB
PARTS = 2000
PAGES = 500
SECONDS = 60
MEGABYTES = 768


def content_of(upload: Any, most: int = FILE_BYTES) -> bytes:
    """An uploaded file's bytes. One past the limit is refused unread."""
    require_size(upload.size, most)
    return upload.read()


def require_size(size: int, most: int = FILE_BYTES) -> None:
    if size > most:
        raise TooLarge(f"The file is {size / MB:.1f} MB, and the limit is {most // MB} MB.")
    if not size:
        raise Invalid("The file is empty.", field="file")


def file_name(name: str) -> str:
    words = one_line(re.split(r"[/\\]", name)[-1])
    return (words if len(words) <= 150 else f"{words[:130]}…{words[-19:]}").strip(". ") or "file"


def attachment_of(name: str, data: bytes, *, original: bool = False) -> Attachment:
    require_size(len(data))
    return Attachment(file_name(name), hashlib.sha256(data).hexdigest(), len(data), original)


def require_room(attachments: Sequence[Attachment]) -> None:
    if len(attachments) > ATTACHMENTS or sum(each.size for each in attachments) > ATTACHED_BYTES:
        raise TooLarge(
            f"A version holds at most {ATTACHMENTS} attachments, of {ATTACHED_BYTES // MB} MB in all."
        )


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Python stops reading a part at its declared size, so checking the declarations is enough."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise Invalid("The file is damaged or cut short. Save it again, and upload that.") from None
    parts = archive.infolist()
    if len(parts) > PARTS or sum(part.file_size for part in parts) > UNPACKED_BYTES:
        raise TooLarge(
            f"Unpacked, the file is past the limit of {UNPACKED_BYTES // MB} MB or {PARTS:,} parts."
        )
    return archive
