"""A version's files, the same from a page and from the API. The caller has checked who may read it."""

import io
import json
import re
import zipfile
from collections.abc import Callable
from dataclasses import asdict

from django.conf import settings
from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from evacportal.agencies.models import Agency
from evacportal.audit import blobs
from sops.documents import importing, printing
from sops.library import playbook
from sops.models import Version
from sops.signals import chart, format1, rendering
from sops.signals.spec import ProcedureSpec, Signal
from sops.signals.wording import SAMPLE_FACTS


def procedure_file(version: Version) -> bytes:
    return format1.dump(version.spec, playbook.recordings_for(version.spec)).encode()


def package(version: Version) -> bytes:
    """The procedure file with its attachments, which format 1 itself does not hold."""
    packed = io.BytesIO()
    index = []
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(importing.PACKAGE_PROCEDURE, procedure_file(version))
        for place, attachment in enumerate(version.content.attachments, 1):
            path = f"attachments/{place}/{attachment.name}"
            archive.writestr(path, blobs.load(attachment.sha256))
            index.append(asdict(attachment) | {"path": path})
        archive.writestr(importing.PACKAGE_INDEX, json.dumps(index, indent=2))
    return packed.getvalue()


FILES: dict[str, tuple[Callable[[Version], bytes], str]] = {
    "procedure.pdf": (printing.version_pdf, "application/pdf"),
    "card.pdf": (printing.card_pdf, "application/pdf"),
    "procedure.yaml": (procedure_file, "application/yaml"),
    "procedure.zip": (package, "application/zip"),
}


def file_of(version: Version, name: str) -> HttpResponse:
    if name not in FILES:
        raise Http404
    make, content_type = FILES[name]
    number = re.sub(r"[^\w.]+", "-", version.number).strip("-.")
    return _download(make(version), f"{number}-v{version.serial}-{name}", content_type)


def attachment_of(version: Version, sha256: str) -> HttpResponse:
    """Always a download of no particular type, so that an uploaded page or script never runs as ours."""
    for attachment in version.content.attachments:
        if attachment.sha256 == sha256:
            return _download(blobs.load(sha256), attachment.name, "application/octet-stream")
    raise Http404


def signal_of(version: Version, key: str) -> Signal:
    for signal in version.spec.signals:
        if signal.key == key:
            return signal
    raise Http404


def sound(agency: Agency, spec: ProcedureSpec, signal: Signal, *, as_chart: bool = False) -> HttpResponse:
    """The signal with sample values, or its timeline with each message's real length."""
    rendered = rendering.render(
        spec,
        signal,
        SAMPLE_FACTS,
        pronunciations=playbook.pronunciations_for(agency),
        recordings=playbook.recordings_for(spec),
        voice=settings.VOICE,
    )
    if as_chart:
        return HttpResponse(chart.svg(rendered.timeline, title=signal.name))
    speech = "complete" if all(cue.clip for cue in rendered.timeline.radio) else "missing"
    return HttpResponse(rendering.mixdown(rendered), "audio/wav", headers={"Evacportal-Speech": speech})


def _download(content: bytes, name: str, content_type: str) -> HttpResponse:
    return HttpResponse(
        content, content_type, headers={"Content-Disposition": content_disposition_header(True, name)}
    )
