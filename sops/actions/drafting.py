"""Starting, editing and discarding drafts."""

from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role
from evacportal.audit import blobs
from evacportal.common.errors import Conflict, Invalid
from sops import kinds
from sops.actions._shared import lock, lock_agency, note, record, remark, require_open, require_unchanged
from sops.documents.importing import Imported
from sops.library import search
from sops.models import OPEN_STATES, Procedure, Recording, Review, State, Version, with_commissions
from sops.signals import assumptions
from sops.signals import content as contents
from sops.signals.content import Content
from sops.signals.spec import ProcedureSpec
from sops.signals.tones import recordings_cited

REVISERS = (Role.ADMINISTRATOR, Role.SAFETY_OFFICER)


def start_draft(
    agency: Agency, spec: ProcedureSpec, *, actor: Actor, revise: bool = False, reason: str = ""
) -> Version:
    """A new procedure's first draft or, with `revise`, the next version of the one with that number."""
    return import_draft(agency, Imported(spec), actor=actor, revise=revise, reason=reason)


def import_draft(
    agency: Agency, found: Imported, *, actor: Actor, revise: bool = False, reason: str = ""
) -> Version:
    """As `start_draft`, with the files and recordings that came with an upload.

    A revised document replaces only the text and the original: the signals, rules and other files stay.
    """
    require(actor, agency.pk, Role.ADMINISTRATOR)
    earlier = _last_issued(agency, found.spec.number) if found.text_only else None
    if earlier:
        found = _in_place_of_text(earlier, found)
    columns = columns_of(Content(found.spec, found.attachments))
    reason = remark(reason, field="reason")
    with transaction.atomic():
        lock_agency(agency.pk)
        procedure = _procedure_numbered(agency, columns["number"], revise)
        if found.text_only and _last_issued(agency, found.spec.number) != earlier:
            raise Conflict(f"{procedure} has just changed. Upload the document again.", code="stale")
        for data in found.files.values():
            blobs.store(data)
        for clip in found.recordings.values():
            digest = blobs.store(clip)
            Recording.objects.get_or_create(
                agency=agency, sha256=digest, defaults={"name": f"Imported {digest[:8]}"}
            )
        _require_recordings(agency.pk, found.spec)
        return add_version(procedure, columns, actor, reason)


def _last_issued(agency: Agency, number: str) -> Version | None:
    procedure = agency.procedures.filter(number=number).order_by("pk").first()
    issued = Version.objects.issued_and_kept().filter(procedure=procedure)
    return issued.order_by("-serial").first() if procedure else None


def _in_place_of_text(earlier: Version, found: Imported) -> Imported:
    title = found.spec.title if found.title_typed else earlier.spec.title
    spec = replace(earlier.spec, title=title, text=found.spec.text)
    new = {attachment.sha256 for attachment in found.attachments}
    kept = [one for one in earlier.content.attachments if not one.original and one.sha256 not in new]
    return replace(found, spec=spec, attachments=(*found.attachments, *kept))


def open_revision(version: Version, *, actor: Actor, reason: str) -> Version:
    """A draft that starts as a copy of this version. If one is open already, the reason is added to it.

    A department's safety officer may open one on the commission's procedure: a draft binds nobody.
    """
    agency = version.procedure.agency
    departments = actor.user.agency_ids(Role.SAFETY_OFFICER) if actor.user else []
    if not agency.departments.filter(pk__in=departments).exists():
        require(actor, agency.pk, *REVISERS)
    reason = remark(reason, field="reason")
    columns = columns_of(version.content)
    with transaction.atomic():
        lock(version)
        draft = version.procedure.versions.filter(state__in=OPEN_STATES).first()
        if draft is None:
            return add_version(version.procedure, columns, actor, reason, copy_of=version.label)
        if reason:
            note(draft, actor, Review.Decision.COMMENT, reason)
            record(draft, actor, kinds.VERSION_COMMENTED, f"Commented on {draft.label}.", text=reason)
        return draft


def save_draft(
    version: Version,
    spec: ProcedureSpec,
    *,
    actor: Actor,
    seen: str,
    reason: str | None = None,
    seen_reason: str | None = None,
) -> Version:
    """`seen` is the hash of the content that the editor started from.

    The hash leaves out the reason. `seen_reason` is the one that the editor started from.
    """
    require(actor, version.procedure.agency_id, Role.ADMINISTRATOR)
    require_open(version)
    require_unchanged(version, seen)
    columns = columns_of(replace(version.content, spec=assumptions.kept(version.spec, spec)))
    with transaction.atomic():
        lock(version)
        require_open(version)
        require_unchanged(version, seen, seen_reason)
        _require_recordings(version.procedure.agency_id, spec)
        reason = version.reason if reason is None else remark(reason, field="reason")
        # Members read the reason too, so changing it after approval is an edit like any other.
        if columns["content_hash"] != seen or reason != version.reason:
            voided = rewrite(version, columns | {"reason": reason}, actor)
            summary = f"Edited {version.label}."
            record(version, actor, kinds.VERSION_EDITED, summary, was=seen, reason=reason, voided=voided)
    return version


@transaction.atomic
def discard_draft(version: Version, *, actor: Actor) -> Version:
    require(actor, version.procedure.agency_id, Role.ADMINISTRATOR)
    lock(version)
    require_open(version)
    version.state = State.DISCARDED
    version.save(update_fields=["state"])
    record(version, actor, kinds.VERSION_DISCARDED, f"Discarded {version.label}.")
    return version


def columns_of(content: Content) -> dict[str, Any]:
    """Reading the document back validates it, so nothing is stored that could not be performed."""
    content = contents.read(content.document)
    return {
        "document": content.document,
        "content_hash": content.hash,
        "number": content.spec.number,
        "title": content.spec.title,
        "category": content.spec.category,
        "performable": content.performable,
        "words": search.index(content),
    }


def add_version(
    procedure: Procedure, columns: dict[str, Any], actor: Actor, reason: str, **data: Any
) -> Version:
    draft = procedure.versions.filter(state__in=OPEN_STATES).first()
    if draft:
        raise Conflict(f"{draft.label} is still open. Edit it, or discard it first.", code="draft_open")
    serial = (procedure.versions.aggregate(last=Max("serial"))["last"] or 0) + 1
    version = procedure.versions.create(serial=serial, reason=reason, **columns)
    if actor.user:
        version.authors.add(actor.user)
    _name_unissued_procedure(version)
    attachments = [asdict(attachment) for attachment in version.content.attachments]
    summary = f"Started a draft of {version.label}."
    record(version, actor, kinds.VERSION_DRAFTED, summary, reason=reason, attachments=attachments, **data)
    return version


def rewrite(version: Version, columns: dict[str, Any], author: Actor | None) -> list[str]:
    """Replace a locked version's content. Returns the names of those whose approval this voids.

    With no author, as when an approver confirms assumed values, a version under review stays so.
    """
    if columns["number"] != version.number:
        require_free_number(version.procedure, columns["number"])
    for name, value in columns.items():
        setattr(version, name, value)
    version.state = State.IN_REVIEW if author is None and version.state != State.DRAFT else State.DRAFT
    version.updated_at = timezone.now()
    version.save()
    if author and author.user:
        version.authors.add(author.user)
    _name_unissued_procedure(version)
    return void_approvals(version)


def void_approvals(version: Version) -> list[str]:
    standing = version.reviews.filter(decision=Review.Decision.APPROVE, void=False)
    names = list(standing.values_list("name", flat=True))
    standing.update(void=True)
    return names


def require_free_number(procedure: Procedure, number: str) -> None:
    other = other_numbered(procedure, number)
    if other:
        raise Invalid(f"That number belongs to {other}. Choose another.", field="number")


def other_numbered(procedure: Procedure, number: str) -> Procedure | None:
    """The procedure that keeps this one from having the number. A local variant may share any."""
    others = Procedure.objects.filter(agency=procedure.agency_id, number=number, parent=None)
    return None if procedure.parent_id else others.exclude(pk=procedure.pk).first()


def name_procedure(version: Version) -> None:
    procedure = version.procedure
    procedure.number = version.number
    procedure.title = version.title
    procedure.category = version.category
    procedure.save(update_fields=["number", "title", "category"])


def _name_unissued_procedure(version: Version) -> None:
    if not version.procedure.versions.filter(state=State.ISSUED).exists():
        name_procedure(version)


def _procedure_numbered(agency: Agency, number: str, revise: bool) -> Procedure:
    procedure = agency.procedures.filter(number=number).order_by("pk").first()
    if procedure is None:
        return agency.procedures.create(number=number)
    if not revise and procedure.versions.exclude(state=State.DISCARDED).exists():
        raise Invalid(
            f"That number belongs to {procedure}. Choose another, or make this its next version.",
            field="number",
            code="number_taken",
        )
    return procedure


def _require_recordings(agency_id: int, spec: ProcedureSpec) -> None:
    cited = recordings_cited(spec)
    held = Recording.objects.filter(agency__in=with_commissions([agency_id]), sha256__in=cited)
    missing = cited - set(held.values_list("sha256", flat=True))
    if missing:
        raise Invalid(f"The recording {min(missing)[:12]} is not among this agency's. Upload it again.")
