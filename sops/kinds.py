"""The kinds of event in an agency's trail that concern its procedures."""

from typing import Any, NotRequired, TypedDict

from evacportal.audit.trail import Kind


class ProcedureData(TypedDict):
    procedure: int
    label: str


class Configured(ProcedureData):
    before: dict[str, Any]
    after: dict[str, Any]


class Reviewed(ProcedureData):
    text: str
    next_review: str | None


class VariantChecked(ProcedureData):
    parent_content_hash: str


class VersionData(ProcedureData):
    version: int
    content_hash: str


class Drafted(VersionData):
    reason: str
    attachments: list[dict[str, Any]]
    copy_of: NotRequired[str]
    variant_of: NotRequired[str]


class Rewritten(VersionData):
    was: str
    voided: list[str]


class Edited(Rewritten):
    reason: str


class Attached(Rewritten):
    attachment: dict[str, Any]


class Confirmed(Rewritten):
    values: list[str]


class Remarked(VersionData):
    text: str


class SentBack(Remarked):
    voided: list[str]


class CautionData(TypedDict):
    kind: str
    text: str
    confirmed: bool


class Cautioned(TypedDict):
    cautions: NotRequired[list[CautionData]]


class Approved(Remarked, Cautioned):
    by_author: bool
    self_approval_allowed: bool


class Issued(VersionData, Cautioned):
    effective_from: str
    supersedes: str | None
    set_aside: dict[str, Any]
    approved_by: list[str]
    self_approval_allowed: bool


class Withdrawn(VersionData, Cautioned):
    reason: str


class Retired(Withdrawn):
    effective_until: str


class RecordingData(TypedDict):
    name: str
    sha256: str


class PronunciationData(TypedDict):
    pronunciation: int
    written: str
    spoken: str
    before: NotRequired["PronunciationData | None"]


PROCEDURE_CONFIGURED = Kind("procedure.configured", Configured)
PROCEDURE_REVIEWED = Kind("procedure.reviewed", Reviewed)
VARIANT_CHECKED = Kind("variant.checked", VariantChecked)
VERSION_DRAFTED = Kind("version.drafted", Drafted)
VERSION_EDITED = Kind("version.edited", Edited)
ATTACHMENT_ADDED = Kind("attachment.added", Attached)
ATTACHMENT_REMOVED = Kind("attachment.removed", Attached)
VERSION_CONFIRMED = Kind("version.confirmed", Confirmed)
VERSION_SUBMITTED = Kind("version.submitted", Remarked)
VERSION_COMMENTED = Kind("version.commented", Remarked)
VERSION_SENT_BACK = Kind("version.sent_back", SentBack)
VERSION_APPROVED = Kind("version.approved", Approved)
VERSION_ISSUED = Kind("version.issued", Issued)
VERSION_WITHDRAWN = Kind("version.withdrawn", Withdrawn)
VERSION_RETIRED = Kind("version.retired", Retired)
VERSION_DISCARDED = Kind("version.discarded", VersionData)
VERSION_BACKDATED = Kind("version.backdated", VersionData)
VERSION_ACKNOWLEDGED = Kind("version.acknowledged", VersionData)
READERS_REMINDED = Kind("readers.reminded", VersionData)
RECORDING_ADDED = Kind("recording.added", RecordingData)
PRONUNCIATION_SAVED = Kind("pronunciation.saved", PronunciationData)
PRONUNCIATION_REMOVED = Kind("pronunciation.removed", PronunciationData)
