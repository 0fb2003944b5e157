"""CSV and JSON."""

import io
import json
from typing import IO, Any

from evacportal.audit import checking
from evacportal.audit.hashing import timestamp
from evacportal.audit.reading import events_of, politely
from evacportal.common import spreadsheets
from evacportal.common.text import stamp
from incidents.review import serializers
from incidents.review.dossier import open_dossier
from incidents.review.exports.snapshot import ExportSnapshot
from incidents.review.replay import seqs

EVENTS = ("Seq", "Local time", "Time (UTC)", "Recorded (UTC)", "Kind", "Actor", "Summary", "Data", "Hash")
CONFORMANCE = ("Section", "Rule", "Requirement", "Required", "Actual", "Verdict", "Basis", "Events")


def events_csv(snapshot: ExportSnapshot) -> IO[bytes]:
    chain = snapshot.chain
    zone = snapshot.incident.department.zone
    rows = [
        (
            event.seq,
            stamp(event.at, zone),
            *map(timestamp, (event.at, event.recorded_at)),
            *(event.kind, event.actor, event.summary, event.payload),
            f"sha256:{event.hash}",  # Bare, one such as 12e45… would be read as a number.
        )
        for event in events_of(chain.pk, chain.head_seq)
    ]
    return _csv(EVENTS, rows)


def conformance_csv(snapshot: ExportSnapshot) -> IO[bytes]:
    rows = [
        (
            *(row.section, row.rule, row.title, row.required, row.actual, row.verdict.label),
            ", ".join(row.basis_labels),
            f"#{seqs.spell(row.events)}",  # Bare, 7-12 would be read as a date.
        )
        for row in politely(open_dossier(snapshot.incident, snapshot.chain).rows)
    ]
    return _csv(CONFORMANCE, rows)


def report_json(snapshot: ExportSnapshot) -> IO[bytes]:
    chain = snapshot.chain
    file = io.BytesIO()
    about = serializers.ReviewSerializer(open_dossier(snapshot.incident, chain)).data
    head = {**about, "title": snapshot.title, "seals": [vars(seal) for seal in checking.seals_of(chain)]}
    file.write(json.dumps(head).removesuffix("}").encode() + b', "events": [')
    for place, event in enumerate(events_of(chain.pk, chain.head_seq)):
        file.write(f"{',' if place else ''}\n{event.as_line(chain.uid)}".encode())
    file.write(b"]}\n")
    file.seek(0)
    return file


def _csv(header: tuple[str, ...], rows: list[Any]) -> IO[bytes]:
    """In small lots, so that other threads get their turn."""
    heading = spreadsheets.to_csv(header, [])
    lots = (spreadsheets.to_csv(header, rows[start : start + 20]) for start in range(0, len(rows), 20))
    return io.BytesIO(heading + b"".join(lot.removeprefix(heading) for lot in politely(lots)))
