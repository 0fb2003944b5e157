"""report.pdf: the words and figures for report.typ."""

import io
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import IO, Any

from evacportal.audit.reading import politely
from evacportal.audit.recorded import RecordedEvent
from evacportal.common import pdf
from evacportal.common.text import counted
from incidents import kinds
from incidents.models import Incident
from incidents.review.conformance import Row, Verdict
from incidents.review.dossier import Dossier, open_dossier
from incidents.review.exports.snapshot import ExportSnapshot
from incidents.review.media import chart
from incidents.review.models import Finding
from incidents.review.replay import episodes, seqs
from incidents.review.replay.record import Record, duration

TEMPLATE = Path(__file__).with_name("report.typ")
MAX_EVENTS = 10_000  # Typesetting takes memory in proportion, on a host that must still sound signals.
MAX_CHARTS = 20
MAX_LISTED = 12


def write(snapshot: ExportSnapshot) -> IO[bytes]:
    incident = snapshot.incident
    dossier = open_dossier(snapshot.incident, snapshot.chain)
    record = dossier.record
    seal = snapshot.seal
    charted = dossier.orders[:MAX_CHARTS]
    deviations = [row for row in dossier.rows if row.verdict == Verdict.DEVIATED]
    data = {
        "title": str(incident),
        "agency": incident.department.name,
        "number": incident.pk,
        "stamp": ", ".join(_stamps(dossier)) or None,
        "interim": incident.is_open,
        "broken": dossier.broken and dossier.broken.what,
        "facts": _facts(snapshot, dossier),
        "counts": dossier.counts,
        "deviations": [f"{row.section}. {row.title}. {row.actual}" for row in deviations[:MAX_LISTED]],
        "intervals": [[one.label, one.text, one.note, seqs.spell(one.events)] for one in dossier.intervals],
        "charts": [
            {"title": order.title, "at": record.stamp(order.placed.at), "file": f"{order.number}.svg"}
            for order in charted
        ],
        "uncharted": len(dossier.orders) - len(charted),
        "sections": _sections(dossier.rows, {order.title for order in dossier.orders[MAX_CHARTS:]}),
        "pars": [] if dossier.broken and not dossier.rows else _pars(record),
        "calls": [] if dossier.broken and not dossier.rows else _calls(record),
        **_work(incident, record),
        "seal": {**vars(seal), "fingerprint": seal.fingerprint, "at": record.stamp(seal.made_at)},
        "versions": [[version.label, version.content_hash] for version in snapshot.versions],
        "days": _days(record, record.events[:MAX_EVENTS]),
        "unprinted": max(len(record.events) - MAX_EVENTS, 0),
    }
    files = {f"{order.number}.svg": chart.svg(order).encode() for order in politely(charted)}
    return io.BytesIO(pdf.render(TEMPLATE, data, files))


def _stamps(dossier: Dossier) -> list[str]:
    incident = dossier.incident
    marks = {"Trail fails its check": dossier.broken, "Drill": incident.is_drill, "Interim": incident.is_open}
    return [mark for mark, applies in marks.items() if applies]


def _facts(snapshot: ExportSnapshot, dossier: Dossier) -> list[tuple[str, str]]:
    incident = snapshot.incident
    record = dossier.record
    signed = incident.conclusions.first()
    units = dict.fromkeys(event.data.get("name", "") for event in record.of(kinds.CREW_JOINED))
    orders = Counter(order.placed.data["name"] for order in dossier.orders)
    return [
        ("Location", ", ".join(filter(None, [incident.address, incident.box and f"box {incident.box}"]))),
        ("Opened", record.stamp(incident.opened_at)),
        ("Closed", record.stamp(incident.closed_at) if incident.closed_at else "Still open"),
        ("Commander", incident.commander or "Not recorded"),
        ("Units", ", ".join(units) or "None recorded"),
        ("Procedures", "; ".join(version.label for version in snapshot.versions) or "None in force"),
        (
            "Orders",
            ", ".join(name if n == 1 else f"{name} ({n} times)" for name, n in orders.items()) or "None",
        ),
        (
            "Review",
            f"Signed off by {signed.author}, {record.stamp(signed.created_at)}"
            if signed
            else "Not signed off",
        ),
        (
            "This report",
            f"Made for {snapshot.by}, {record.stamp(snapshot.at)}. Times are in {record.zone.key}.",
        ),
    ]


def _sections(rows: Sequence[Row], brief: set[str]) -> list[dict[str, Any]]:
    """In the `brief` sections, rows that are met are only named. Hundreds of orders would fill a book."""
    sections = []
    for title, group in groupby(politely(rows), lambda row: row.section):
        full = []
        named = defaultdict(list)
        for row in group:
            if title in brief and row.verdict == Verdict.MET:
                named["; ".join(row.basis_labels)].append(row.title)
            else:
                verdict = (row.verdict.label, row.verdict.hue, "; ".join(row.basis_labels))
                full.append([row.title, row.required, row.actual, *verdict, seqs.spell(row.events)])
        met = [f"Met{basis and f' ({basis})'}: {'; '.join(titles)}." for basis, titles in named.items()]
        sections.append({"title": title, "rows": full, "met": " ".join(met)})
    return sections


def _pars(record: Record) -> list[dict[str, Any]]:
    return [
        {
            "title": f"{par.title}, begun {record.stamp(par.opened.at)}",
            "outcome": (
                par.end.summary
                if par.end
                else f"Not complete: {'; '.join(par.doubts) or 'it is still open'}."
            )
            + ("" if par.seconds is None else f" It took {duration(par.seconds)}."),
            "units": [
                [
                    answer["name"],
                    answer["zone"],
                    *(record.clock(at) if at else "–" for at in (answer["heard_at"], answer["counted_at"])),
                    "not counted"
                    if answer["counted"] is None
                    else f"{answer['counted']} of {answer['expected']}",
                    _shortfalls(record, par, answer["crew"]),
                ]
                for answer in par.answers
            ],
        }
        for par in politely(episodes.roll_calls(record))
    ]


def _shortfalls(record: Record, par: episodes.RollCall, crew: int) -> str:
    """A unit that was whole in the end may have been missing someone for most of the PAR."""
    told = [(par.opened, one) for one in par.opened.data["crews"]] + [(one, one.data) for one in par.answered]
    first: dict[str, str] = {}
    for event, data in told:
        if data["crew"] == crew and data["state"] == "short":
            count = ", ".join(filter(None, [f"{data['counted']} of {data['expected']}", data["missing"]]))
            first.setdefault(count, f"{record.clock(event.at)}: {count}")
    return "; ".join(first.values())


def _calls(record: Record) -> list[list[str]]:
    return [
        [
            record.clock(call.raised.at),
            call.raised.summary,
            "not recorded" if call.seconds is None else f"after {duration(call.seconds)}",
            f"{record.clock(call.cleared.at)}. {call.cleared.summary}" if call.cleared else "not cleared",
        ]
        for kind in ("mayday", "urgent", "pass_alarm")
        for call in episodes.calls(record, kind)
    ]


def _work(incident: Incident, record: Record) -> dict[str, Any]:
    findings = incident.findings.select_related("revision").prefetch_related("corrective_actions")
    return {
        "findings": [_finding(finding, record) for finding in findings],
        "attachments": [
            [one.name, counted(one.size, "byte"), one.sha256] for one in incident.attachments.all()
        ],
        "conclusions": [
            [f"{one} by {one.author}, {record.stamp(one.created_at)}", one.text]
            for one in incident.conclusions.all()
        ],
    }


def _finding(finding: Finding, record: Record) -> dict[str, Any]:
    notes = [f"By {finding.author}, {record.stamp(finding.created_at)}."]
    notes += [f"From the trail: {seqs.spell(finding.events)}."] if finding.events else []
    notes += [f"Led to {finding.revision}."] if finding.revision else []
    return {
        "title": f"{finding}: {finding.title}",
        "text": finding.text,
        "notes": " ".join(notes),
        "withdrawn": finding.withdrawn_because,
        "actions": [
            [
                action.text,
                action.owner,
                str(action.due_on),
                f"{record.stamp(action.done_at)[:10]}: {action.outcome}"
                if action.done_at
                else ("Overdue" if action.is_overdue else "Open"),
            ]
            for action in finding.corrective_actions.all()
        ],
    }


def _days(record: Record, events: Sequence[RecordedEvent]) -> list[dict[str, Any]]:
    """Runs of events under one date and one zone name, which changes with daylight saving."""
    local = ((event, event.at.astimezone(record.zone)) for event in politely(events))
    return [
        {
            "title": f"{day:%A} {day.day} {day:%B %Y}, {zone}",
            "rows": [
                [
                    str(event.seq),
                    at.time().isoformat("milliseconds")[:10],
                    event.actor,
                    _with_marks(record, event),
                ]
                for event, at in group
            ],
        }
        for (day, zone), group in groupby(local, lambda pair: (pair[1].date(), pair[1].tzname()))
    ]


def _with_marks(record: Record, event: RecordedEvent) -> str:
    marks = [f"[Entered late, {record.stamp(event.recorded_at)}.]"] if event.is_late else []
    marks += [f"[Corrected by {one.seq}.]" for one in record.of(kinds.ENTRY_CORRECTED, corrects=event.seq)]
    marks += [f"[Voided by {record.voided[event.seq]}.]"] if event.seq in record.voided else []
    return " ".join([event.summary, *marks])
