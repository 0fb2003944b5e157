"""Any upload as the makings of a draft. A file's kind is told from its content before its name."""

import json
import re
import zipfile
import zlib
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from evacportal.common import offload
from evacportal.common.decoding import decode_text
from evacportal.common.errors import Invalid, TooLarge
from sops.documents import plain, uploads
from sops.signals import format1, limits
from sops.signals.content import Attachment
from sops.signals.spec import ProcedureSpec

PACKAGE_PROCEDURE = "procedure.yaml"
PACKAGE_INDEX = "attachments.json"
_SAVE_AS = "Open it, save it as .docx or PDF, and upload that."
_NUMBER = re.compile(
    r"\b(?:SOP|SOG|MOP|OG|(?i:procedures?|policy|guidelines?))\b"
    r"(?i:[-– .:#|*]|no\b|number\b){0,12}(\d+(?:[.-]\d+)*)"
)
_ANOTHER = re.compile(
    r"\b(?:supersedes|replaces|rescinds|see|references?|related)\b[^|\n]*(?:\| [^|\n]*)?", re.I
)
# In a table, the label and its words are in neighbouring cells.
_SUBJECT = re.compile(
    r"(?:^|\|)[^\w\n]{0,6}(?:subject|title)(?:[*: |\t]{2,8}|:\n\n?)([^|\n]{3,})", re.I | re.M
)
_NUMBERED_TITLE = re.compile(
    rf"^[#* ]*{_NUMBER.pattern}[*]*(?: ?[-–—:] ?| (?=[A-Z]))(?P<title>[^\W\d_][^|\n]{{2,}})", re.M
)


@dataclass(frozen=True)
class Imported:
    spec: ProcedureSpec
    attachments: tuple[Attachment, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    recordings: dict[str, bytes] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    text_only: bool = False  # It is a document, which cannot hold signals or rules.
    title_typed: bool = False  # As against guessed from the document.


def read(name: str, data: bytes) -> Imported:
    """Call this outside any transaction: it waits while another process parses a Word file or a PDF."""
    name = uploads.file_name(name)
    if data.startswith(b"PK\x03\x04"):
        archive = uploads.open_archive(data)
        if PACKAGE_PROCEDURE in archive.namelist():
            return _package(archive)
        if not any(part.startswith("word/") for part in archive.namelist()):
            raise Invalid(f"This is neither a Word file nor an exported procedure. {_SAVE_AS}")
        return _document(name, data, _parsed("word", data))
    if b"%PDF-" in data[:1024] and (data.lstrip().startswith(b"%PDF-") or name.lower().endswith(".pdf")):
        return _document(name, data, _parsed("pdf_text", data))
    if data.startswith((b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise Invalid(f"This is an older Word or RTF file, or one locked by a password. {_SAVE_AS}")
    return _text_file(name, data)


def read_upload(upload: Any) -> Imported:
    most = uploads.PACKAGE_BYTES if upload.name.lower().endswith(".zip") else uploads.FILE_BYTES
    return read(upload.name, uploads.content_of(upload, most))


def named(imported: Imported, **given: str) -> Imported:
    """With the number, title or category that a person typed, in place of those found."""
    typed = {key: value for key, value in given.items() if value.strip()}
    spec = format1.from_data(format1.to_data(imported.spec) | typed)
    return replace(imported, spec=spec, title_typed="title" in typed)


def _text_file(name: str, data: bytes) -> Imported:
    uploads.require_size(len(data))
    ending = PurePosixPath(name).suffix.lower()
    if ending in (".docx", ".pdf", ".zip"):
        raise Invalid(f"The file is named {ending}, but is not one inside. {_SAVE_AS}")
    text = decode_text(data)
    if ending in (".yaml", ".yml") or re.search(r"(?mi)^format: *1 *$", text[:2000]):
        spec, recordings = format1.load_with_recordings(data)
        return Imported(spec, recordings=recordings)
    _require_length(text)
    if not text.strip():
        raise Invalid("The file has no text in it.")
    if ending not in (".md", ".markdown"):
        return _document(name, data, {"text": plain.to_markdown(text)})
    # Two spaces at the end of a line are a line break to Markdown. One is nothing.
    text = re.sub(r"(?m)(?<! ) $", "", text.replace("\xa0", " "))
    heading = re.match(r"\s*# +(.+)", text)
    title, text = (heading[1], text[heading.end() :]) if heading else ("", text)
    return _document(name, data, {"text": text, "title": title})


def _parsed(module: str, data: bytes) -> dict[str, Any]:
    uploads.require_size(len(data))
    try:
        found = offload.run(
            f"sops.documents.{module}.read",
            data,
            what="Reading the document",
            seconds=uploads.SECONDS,
            megabytes=uploads.MEGABYTES,
        )
    except offload.Failed as error:
        raise Invalid(f"The document could not be read within the limits. {_SAVE_AS}") from error
    return json.loads(found)


def _document(name: str, data: bytes, found: dict[str, Any]) -> Imported:
    text = found["text"]
    _require_length(text)
    stem = " ".join(PurePosixPath(name).stem.replace("_", " ").split()) or name
    stated = found.get("title", "").strip()
    top = f"{stated}\n{found.get('header', '')}\n{text[:1000]}".replace("\xa0", " ")
    number = _NUMBER.search(f"{_ANOTHER.sub('', top)}\n{stem}")
    title = _title(stated, top) or _title(stem, "")
    spec = format1.from_data(
        {"number": (number[1] if number else stem)[:40], "title": title[:200], "text": text}
    )
    original = uploads.attachment_of(name, data, original=True)
    return Imported(
        spec, (original,), {original.sha256: data}, warnings=tuple(found.get("warnings", ())), text_only=True
    )


def _title(stated: str, top: str) -> str:
    """Without the number that may lead it, which a label would show twice."""
    if stated:
        numbered = _NUMBERED_TITLE.match(stated)
        return numbered["title"] if numbered else stated
    subject = _SUBJECT.search(top)
    numbered = _NUMBERED_TITLE.search(top)
    return re.sub(r"[*\\]", "", subject[1] if subject else numbered["title"] if numbered else "").strip()


def _require_length(text: str) -> None:
    if len(text) > limits.TEXT_CHARACTERS:
        raise TooLarge(f"The text has {len(text):,} characters, and the limit is {limits.TEXT_CHARACTERS:,}.")


def _package(archive: zipfile.ZipFile) -> Imported:
    try:
        spec, recordings = format1.load_with_recordings(archive.read(PACKAGE_PROCEDURE))
        attachments = []
        files = {}
        for entry in json.loads(archive.read(PACKAGE_INDEX)):
            data = archive.read(entry["path"])
            attachment = uploads.attachment_of(entry["name"], data, original=entry["original"] is True)
            if attachment.sha256 != entry["sha256"]:
                raise Invalid(f"The attachment {attachment.name} is damaged. Export the procedure again.")
            attachments.append(attachment)
            uploads.require_room(attachments)
            files[attachment.sha256] = data
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError):
        raise Invalid("This export is damaged or incomplete. Export the procedure again.") from None
    return Imported(spec, tuple(attachments), files, recordings)
