"""Attachments, which are part of a version's content, and the recordings that an agency may use."""

from dataclasses import asdict, replace

from django.db import transaction

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role
from evacportal.audit import blobs
from evacportal.common import offload
from evacportal.common.errors import Invalid
from sops import kinds
from sops.actions._shared import lock, record, require_open, require_unchanged
from sops.actions.drafting import columns_of, rewrite
from sops.documents import uploads
from sops.models import Recording, Version
from sops.signals.content import Attachment


def attach_file(version: Version, name: str, data: bytes, *, actor: Actor) -> Version:
    require(actor, version.procedure.agency_id, Role.ADMINISTRATOR)
    attachment = uploads.attachment_of(name, data)
    held = version.content.attachments
    twin = next((other for other in held if other.sha256 == attachment.sha256), None)
    if twin:
        raise Invalid(f"That file is attached already, as {twin.name}.", field="file")
    uploads.require_room((*held, attachment))
    summary = f"Attached {attachment.name} to {version.label}."
    return _set(version, (*held, attachment), actor, kinds.ATTACHMENT_ADDED, summary, attachment, data)


def detach_file(version: Version, sha256: str, *, actor: Actor) -> Version:
    require(actor, version.procedure.agency_id, Role.ADMINISTRATOR)
    held = version.content.attachments
    attachment = next((each for each in held if each.sha256 == sha256), None)
    if attachment is None:
        raise Invalid("That file is not attached to this version.", field="sha256")
    rest = tuple(each for each in held if each is not attachment)
    summary = f"Removed {attachment.name} from {version.label}."
    return _set(version, rest, actor, kinds.ATTACHMENT_REMOVED, summary, attachment)


def add_recording(agency: Agency, name: str, data: bytes, *, actor: Actor) -> Recording:
    """Turn a WAV file into a clip that this agency's procedures may cite."""
    require(actor, agency.pk, Role.ADMINISTRATOR)
    clip = offload.run(
        "sops.signals.waveforms.clip_from_upload",
        data,
        what="Reading the recording",
        seconds=60,
        megabytes=1024,
    )
    with transaction.atomic():
        recording, new = Recording.objects.get_or_create(
            agency=agency, sha256=blobs.store(clip), defaults={"name": uploads.file_name(name)}
        )
        if new:
            cited: kinds.RecordingData = {"name": recording.name, "sha256": recording.sha256}
            kinds.RECORDING_ADDED.record(agency.pk, actor, f"Added the recording {recording}.", cited)
    return recording


def _set(
    version: Version,
    attachments: tuple[Attachment, ...],
    actor: Actor,
    kind: str,
    summary: str,
    attachment: Attachment,
    data: bytes = b"",
) -> Version:
    seen = version.content_hash
    columns = columns_of(replace(version.content, attachments=attachments))
    with transaction.atomic():
        lock(version)
        require_open(version)
        require_unchanged(version, seen)
        if data:
            blobs.store(data)
        voided = rewrite(version, columns, actor)
        record(version, actor, kind, summary, attachment=asdict(attachment), was=seen, voided=voided)
    return version
