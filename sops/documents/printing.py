"""A version as a PDF, and its one-page signal card."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from django.utils import timezone

from evacportal.common import pdf
from evacportal.common.errors import Conflict
from evacportal.common.text import local_time
from sops.library import presenting, prose
from sops.models import Status, Version
from sops.signals import chart
from sops.signals.compiler import compile_signal
from sops.signals.wording import SAMPLE_FACTS

HERE = Path(__file__).parent


def version_pdf(version: Version) -> bytes:
    data, charts = _common(version)
    content = version.content
    data |= {
        "prose": prose.tree(content.spec.text),
        "related": list(content.spec.related),
        "attachments": [asdict(attachment) for attachment in content.attachments],
        "approval": _approval_block(version),
        "hash": version.content_hash,
    }
    return pdf.render(HERE / "version.typ", data, charts)


def card_pdf(version: Version) -> bytes:
    if not version.spec.signals:
        raise Conflict(f"{version.label} has no signals, so it has no signal card.", code="no_signals")
    return pdf.render(HERE / "card.typ", *_common(version))


def _common(version: Version) -> tuple[dict[str, Any], dict[str, bytes]]:
    spec = version.spec
    status = version.status
    signals = []
    charts = {}
    for place, each in enumerate(presenting.signals_of(version)):
        name = f"chart-{place}.svg"
        charts[name] = chart.svg(compile_signal(each.signal, SAMPLE_FACTS), standalone=True).encode()
        lines = [asdict(line) for line in each.lines]
        signals.append({"name": each.signal.name, "life": each.life_safety, "lines": lines, "chart": name})
    printed = _local(version, timezone.now())
    data = {
        "number": spec.number,
        "title": spec.title,
        "category": spec.category,
        "serial": version.serial,
        "agency": version.procedure.agency.name,
        "stamp": None if status == Status.IN_FORCE else f"{status.label}: not in force",
        "footer": f"{spec.number} v{version.serial} · {version.content_hash[:12]} · printed {printed}",
        "signals": signals,
        "rules": presenting.rules_of(spec),
    }
    return data, charts


def _approval_block(version: Version) -> list[tuple[str, str]]:
    approvers = [
        f"{review.name}{' (an author)' if review.by_author else ''}, {_local(version, review.at)}"
        for review in version.approvals
    ]
    rows = [
        ("Status", str(version.status.label)),
        ("Written by", ", ".join(str(author) for author in version.authors.all())),
        ("Approved by", "\n".join(approvers) or "Not approved"),
        ("Issued by", version.issued_by and f"{version.issued_by}, {_local(version, version.issued_at)}"),
        (
            "In force from",
            "" if version.status == Status.WITHDRAWN else _local(version, version.effective_from),
        ),
        ("Until", "" if version.status == Status.WITHDRAWN else _local(version, version.effective_until)),
        ("What changed", version.reason),
    ]
    return [(label, value) for label, value in rows if value]


def _local(version: Version, moment: datetime | None) -> str:
    return local_time(moment, version.procedure.agency.zone) if moment else ""
