"""Checking a bundle. Events are read before the files' digests, so that a fault is named by its event."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any

from evacportal.audit import signing
from evacportal.audit.evidence import layout
from evacportal.audit.evidence.archive import Archive, Tampered, Unreadable, opened
from evacportal.audit.hashing import GENESIS, event_hash
from evacportal.audit.signing import Statement

MALFORMED = (ValueError, TypeError, KeyError, AttributeError, RecursionError)
MAX_SEALS = 100_000
SHAPE = {
    "key": str,
    "chain": str,
    "events": int,
    "head": str,
    "title": str,
    "exported_at": str,
    "interim": bool,
    "files": dict,
}

Manifest = dict[str, Any]


@dataclass(frozen=True)
class Verified:
    title: str
    exported_at: str
    interim: bool
    events: int
    seals: int
    files: int
    key: str
    other_keys: list[str]


def verify(path: Path, expected: Collection[str] = ()) -> Verified:
    """Raises `Tampered` or `Unreadable`. `expected` holds the fingerprints of the keys to accept."""
    with opened(path) as archive:
        manifest = _manifest(archive)
        key = signing.fingerprint(manifest["key"])
        try:
            _check_signature(archive, manifest, expected)
        except Tampered as fault:
            raise Tampered(f"{fault.message} {_also_wrong(archive, manifest)}".strip()) from None
        seals = _seals(archive, manifest)
        cited = _check_events(archive, manifest, seals)
        _check_files(archive, manifest, cited)
        if not any(seal.seq == manifest["events"] for seal in seals):
            raise Tampered(f"The last event, event {manifest['events']}, has no seal.")
    about = [manifest[name] for name in ("title", "exported_at", "interim", "events")]
    others = sorted({seal.fingerprint for seal in seals} - {key})
    return Verified(*about, len(seals), len(manifest["files"]), key, others)  # type: ignore[call-arg]


def _manifest(archive: Archive) -> Manifest:
    try:
        manifest = json.loads(archive.read(layout.MANIFEST))
        if manifest["format"] != layout.FORMAT:
            raise Unreadable(f"This evacportal reads {layout.FORMAT}, and not {manifest['format']}.")
        signing.fingerprint(manifest["key"])
        if all(type(manifest[name]) is kind for name, kind in SHAPE.items()) and all(
            type(file["sha256"]) is str and type(file["bytes"]) is int for file in manifest["files"].values()
        ):
            return manifest
    except MALFORMED:
        pass
    raise Tampered(f"{layout.MANIFEST} is damaged or was changed.")


def _check_signature(archive: Archive, manifest: Manifest, expected: Collection[str]) -> None:
    signature = archive.read(layout.SIGNATURE).decode(errors="replace")
    if not signing.is_signed(manifest["key"], signature, signing.MANIFEST, archive.read(layout.MANIFEST)):
        raise Tampered(f"The signature does not match {layout.MANIFEST}: one of them was changed.")
    if expected and (key := signing.fingerprint(manifest["key"])) not in expected:
        raise Tampered(f"It is signed with the key {key}, which is not the one that you expected.")


def _also_wrong(archive: Archive, manifest: Manifest) -> str:
    """Whoever changed the manifest may have done it to cover an event, which is still worth naming."""
    try:
        _check_events(archive, manifest, _seals(archive, manifest))
    except Tampered as fault:
        return fault.message
    return ""


def _seals(archive: Archive, manifest: Manifest) -> list[Statement]:
    seals = []
    for number, line in enumerate(archive.lines(layout.SEALS), 1):
        if number > MAX_SEALS:
            raise Unreadable(f"The bundle has too many seals: the limit is {MAX_SEALS:,}.")
        seal = Statement.parse(line) if len(line) < 1024 else None
        if seal is None or seal.chain != manifest["chain"] or not seal.is_genuine:
            raise Tampered(f"The seal on line {number} of {layout.SEALS} is forged or damaged.")
        seals.append(seal)
    return seals


def _check_events(archive: Archive, manifest: Manifest, seals: list[Statement]) -> dict[str, int]:
    """Returns each digest that is cited, with the first event to cite it."""
    sealed: dict[int, set[str]] = {}
    for seal in seals:
        sealed.setdefault(seal.seq, set()).add(seal.hash)
    # With the signed list of hashes, the first changed event is found even in a rehashed chain.
    listed = archive.lines(layout.HASHES) if _is_as_signed(archive, manifest, layout.HASHES) else repeat(b"")
    seq = 0
    head = GENESIS
    proven = 0
    cited = dict[str, int]()
    for seq, line in enumerate(archive.lines(layout.EVENTS), 1):
        if seq > manifest["events"]:
            raise _bad(seq, "it was added after the export")
        head, digests = _check_event(line, seq, head, manifest["chain"])
        signed = next(listed, b"\n")
        if signed and signed.rstrip() != head.encode():
            raise _bad(seq, "it was changed, and hashed anew")
        if seq in sealed:
            if sealed[seq] != {head}:
                raise _bad(proven + 1, f"the trail was rewritten between there and the seal of event {seq}")
            proven = seq
        for digest in digests:
            cited.setdefault(digest, seq)
    if seq < max([manifest["events"], *sealed]):
        raise _bad(seq + 1, "it is missing, with all that followed it")
    if head != manifest["head"]:
        raise _bad(seq, "it is not the last event that was exported")
    return cited


def _check_event(line: bytes, seq: int, prev: str, chain: str) -> tuple[str, list[str]]:
    try:
        record = json.loads(line.decode("utf-8-sig" if seq == 1 else "utf-8"))
        if record["seq"] != seq:
            raise _bad(seq, f"it is missing or out of place (its line holds number {record['seq']!r})")
        digest = record["hash"]
        # A line is canonical as exported, so cutting the hash out of it spares encoding it again.
        before, _, after = line.rstrip().rpartition(f'"hash":"{digest}",'.encode())
        if hashlib.sha256(before + after).hexdigest() != digest and event_hash(record) != digest:
            raise _bad(seq, "it was changed")
        if record["prev"] != prev or record["chain"] != chain:
            raise _bad(seq, "it does not follow the one before it")
        return digest, [str(cited) for cited in layout.cited_by(record["kind"], record["data"])]
    except MALFORMED:
        raise _bad(seq, "its line is damaged") from None


def _check_files(archive: Archive, manifest: Manifest, cited: dict[str, int]) -> None:
    files = manifest["files"]
    for name in sorted(archive.members.keys() - files.keys() - {layout.MANIFEST, layout.SIGNATURE}):
        raise Tampered(f"{name} was added: the signature does not cover it.")
    for name, file in files.items():
        if not _is_as_signed(archive, manifest, name):
            what = "was changed" if name in archive.members else "is missing"
            user = f" It is first cited by event {cited[file['sha256']]}." if file["sha256"] in cited else ""
            raise Tampered(f"{name} {what}.{user}")
    present = {file["sha256"] for file in files.values()}
    for digest, seq in cited.items():
        if digest not in present:
            raise _bad(seq, f"the file that it cites, {digest}, is missing or was swapped")


def _is_as_signed(archive: Archive, manifest: Manifest, name: str) -> bool:
    file = manifest["files"].get(name)
    return bool(file) and name in archive.members and archive.matches(name, file["sha256"], file["bytes"])


def _bad(seq: int, what: str) -> Tampered:
    return Tampered(f"The first bad event is seq {seq}: {what}.")
