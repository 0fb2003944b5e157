"""Exporting an incident. Each export is first put on its trail and sealed, and so holds its own record."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

from django.db import transaction

from evacportal.agencies.access import Actor, require
from evacportal.audit import keys, seals, trail
from evacportal.common.offload import MAX_WAIT_SECONDS, Busy
from incidents import kinds
from incidents.models import Incident
from incidents.review.access import REVIEWERS
from incidents.review.dossier import pinned_versions
from incidents.review.exports import bundle, report, tables
from incidents.review.exports.snapshot import ExportSnapshot


@dataclass(frozen=True)
class Format:
    label: str
    content_type: str
    write: Callable[[ExportSnapshot], IO[bytes]]


FORMATS = {
    "report.pdf": Format("The PDF report", "application/pdf", report.write),
    "evidence.zip": Format("The evidence bundle", "application/zip", bundle.write),
    "report.json": Format("The report as JSON", "application/json", tables.report_json),
    "events.csv": Format("The trail as CSV", "text/csv; charset=utf-8", tables.events_csv),
    "conformance.csv": Format("Conformance as CSV", "text/csv; charset=utf-8", tables.conformance_csv),
}

# One at a time: two threads that each let go of the interpreter politely would still fill it between them.
_turn = threading.Lock()


def export(incident: Incident, name: str, *, actor: Actor) -> tuple[str, IO[bytes]]:
    """Returns a name for the file, and the file."""
    require(actor, incident.department_id, *REVIEWERS)
    if not _turn.acquire(timeout=MAX_WAIT_SECONDS):
        raise Busy("The server is busy with other exports. Try again in a minute.")
    try:
        snapshot = _record(incident, name, actor)
        interim = "-interim" if incident.is_open else ""
        return f"{incident.department.slug}-{incident.pk}{interim}-{name}", FORMATS[name].write(snapshot)
    finally:
        _turn.release()


def _record(incident: Incident, name: str, actor: Actor) -> ExportSnapshot:
    versions = pinned_versions(incident)
    files = sorted({digest for version in versions for digest in bundle.files_of(version)})
    keys.current()  # Its first use loads a library, which must not happen under the write lock.
    with transaction.atomic():
        chain = trail.lock(incident.chain_id)
        incident.refresh_from_db(fields=["address", "box", "commander", "closed_at"])
        summary = f"{FORMATS[name].label} was exported{', as interim' if incident.is_open else ''}."
        data: kinds.Exported = {"name": name, "interim": incident.is_open, "files": files}
        (event,) = trail.append_all(chain, [kinds.EXPORT_MADE.new(actor, summary, data)])
        (seal,) = seals.seal([chain], "export")
    return ExportSnapshot(incident, chain, seal, event.at, actor.name, versions)
