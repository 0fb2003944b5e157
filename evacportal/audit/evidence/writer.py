"""Writing a bundle, in one pass over its events."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import IO, Any

from evacportal.audit import signing
from evacportal.audit.evidence import layout
from evacportal.audit.hashing import canonical, timestamp
from evacportal.common.errors import TooLarge

# Deflate releases the GIL, and is quicker on one long piece than on many short ones.
LOT_BYTES = 2**17


class Writer:
    def __init__(self, file: IO[bytes], exported_at: datetime) -> None:
        self._archive = zipfile.ZipFile(file, "w")
        self._at = exported_at
        self._files: dict[str, dict[str, Any]] = {}
        self._bytes = 0
        self.cited: set[str] = set()

    def add(self, name: str, content: bytes) -> None:
        self._stream(name, [content])

    def add_events(self, records: Iterable[Mapping[str, Any]]) -> None:
        self.add_lines((canonical(one), one["hash"], one["kind"], one["data"]) for one in records)

    def add_lines(self, events: Iterable[tuple[str, str, str, Mapping[str, Any]]]) -> None:
        """As `add_events`, for a caller who has each event's line already, with its hash, kind and data."""
        hashes = bytearray()

        def lines() -> Iterator[bytes]:
            lot = bytearray()
            for line, digest, kind, data in events:
                hashes.extend(f"{digest}\n".encode())
                with suppress(KeyError, TypeError):  # A tampered event is exported as it stands.
                    self.cited.update(layout.cited_by(kind, data))
                lot += f"{line}\n".encode()
                if len(lot) > LOT_BYTES:
                    yield bytes(lot)
                    lot.clear()
            yield bytes(lot)

        self._stream(layout.EVENTS, lines())
        self.add(layout.HASHES, bytes(hashes))

    def finish(
        self, key: signing.Key, seals: Iterable[signing.Statement], head: signing.Statement, **about: Any
    ) -> None:
        """`head` is the seal of the last event. `about` is the manifest's `title`, `interim` and the like."""
        self._stream(layout.SEALS, (f"{seal.line}\n".encode() for seal in seals))
        manifest = {
            "format": layout.FORMAT,
            **about,
            "exported_at": timestamp(self._at),
            "chain": head.chain,
            "events": head.seq,
            "head": head.hash,
            "key": key.public,
            "files": self._files,
        }
        content = json.dumps(manifest, indent=1).encode()
        self.add(layout.MANIFEST, content)
        self.add(layout.SIGNATURE, f"{key.sign(signing.MANIFEST, content)}\n".encode())
        self._archive.close()

    def _stream(self, name: str, pieces: Iterable[bytes]) -> None:
        member = zipfile.ZipInfo(name, self._at.timetuple()[:6])
        member.compress_type = zipfile.ZIP_DEFLATED
        member.external_attr = 0o644 << 16
        digest = hashlib.sha256()
        before = self._bytes
        with self._archive.open(member, "w") as file:
            for piece in pieces:
                self._bytes += len(piece)
                if self._bytes >= layout.MAX_BYTES or len(self._files) >= layout.MAX_FILES:
                    raise TooLarge(f"A bundle holds at most {layout.MAX_FILES:,} files and 2 GiB.")
                digest.update(piece)
                file.write(piece)
        self._files[name] = {"sha256": digest.hexdigest(), "bytes": self._bytes - before}
