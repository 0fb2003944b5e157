"""evidence.zip. It is written as the events are read, so a long trail takes little memory."""

import re
import tempfile
from collections.abc import Iterator
from typing import IO

from evacportal.audit import checking, evidence, keys
from evacportal.audit.models import Blob
from evacportal.audit.reading import events_of
from incidents.orders.audio import clips_of
from incidents.review.exports.snapshot import ExportSnapshot
from sops.models import Version
from sops.signals.tones import recordings_cited

README = """{title}
{state}

To check that nothing here was changed:

    evacportal verify THIS-FILE.zip --key FINGERPRINT

Get the fingerprint from the agency, and not from this bundle. The format is set out in
evacportal's docs/evidence-format.md.

events.jsonl   the trail, one event to a line, with times in UTC
procedures/    each SOP version that bound the incident, with its attachments and recordings
audio/         each tone and message of the incident's orders
review/        each state of the safety officer's findings, actions and conclusions
attachments/   the files that were attached to the review
"""


def files_of(version: Version) -> list[str]:
    attached = [attachment.sha256 for attachment in version.content.attachments]
    return [version.content_hash, *attached, *recordings_cited(version.spec)]


def write(snapshot: ExportSnapshot) -> IO[bytes]:
    """A file that has gone from the database is left out, and `verify` then names the event that cites it."""
    incident = snapshot.incident
    chain = snapshot.chain
    file = tempfile.SpooledTemporaryFile(2**22)  # noqa: SIM115
    writer = evidence.Writer(file, snapshot.at)
    state = "INTERIM: the incident was still open." if incident.is_open else "The incident was closed."
    writer.add("README.txt", README.format(title=snapshot.title, state=state).encode())
    writer.add_lines(
        (event.as_line(chain.uid), event.hash, event.kind, event.readable_data)
        for event in events_of(chain.pk, chain.head_seq)
    )
    for name, content in _cited_files(snapshot, writer.cited):
        writer.add(name, content)
    writer.finish(
        keys.current(),
        checking.seals_of(chain),
        snapshot.seal,
        title=snapshot.title,
        interim=incident.is_open,
        exported_by=snapshot.by,
        time_zone=incident.department.time_zone,
    )
    file.seek(0)
    return file


def _cited_files(snapshot: ExportSnapshot, cited: set[str]) -> Iterator[tuple[str, bytes]]:
    incident = snapshot.incident
    names = dict[str, str]()
    # An order placed since the snapshot's versions were read may cite one more.
    ordered = Version.objects.filter(pk__in=incident.orders.values("version"))
    versions = {version.content_hash: version for version in (*snapshot.versions, *ordered)}
    for version in versions.values():
        names |= {digest: f"procedures/{digest}.wav" for digest in recordings_cited(version.spec)}
        names |= {
            one.sha256: _named("procedures", one.sha256, one.name) for one in version.content.attachments
        }
    names |= {one.sha256: _named("attachments", one.sha256, one.name) for one in incident.attachments.all()}
    for digest in sorted(cited):
        if digest in versions:
            yield f"procedures/{digest}.json", versions[digest].document.encode()
        elif digest not in names and (clip := clips_of(incident.pk, [digest])):
            yield f"audio/{digest}.wav", clip[digest]
        elif blob := Blob.objects.filter(pk=digest).first():
            yield names.get(digest, f"review/{digest}.json"), bytes(blob.content)


def _named(folder: str, digest: str, name: str) -> str:
    """Plain ASCII, which every system unpacks and packs again unchanged. The record keeps the real name."""
    return f"{folder}/{digest[:16]}-{re.sub(r'[^A-Za-z0-9.-]+', '_', name)[-80:].rstrip('.')}"
