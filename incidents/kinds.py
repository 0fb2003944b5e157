"""Every kind of event in an incident's trail, with the data that it carries.

Stored events never change, so a key that is added to a released kind must be `NotRequired`.
"""

from dataclasses import dataclass
from typing import Any, NotRequired, TypedDict

from evacportal.audit.trail import Kind


class Voiding(TypedDict):
    reason: str
    voids: list[int]  # The seqs of earlier events that were mistakes, and count as never entered.


# The incident.


class Opened(TypedDict):
    incident: int
    department: str
    time_zone: str
    address: str
    box: str
    hazard: str
    area: str
    muster_point: str
    commander: str
    drill: str
    versions: list[int]


class Updated(TypedDict):
    before: dict[str, str]
    after: dict[str, str]


class Closed(TypedDict):
    unaccounted: NotRequired[list[str]]


class Transferred(TypedDict):
    before: str
    after: str


class GuestData(TypedDict):
    department: str
    name: str


class ChannelData(TypedDict):
    id: int
    channel: int | None
    name: str
    primary: bool


class DivisionData(TypedDict):
    division: int
    name: str
    kind: str
    supervisor: str


class DivisionUpdated(DivisionData):
    before: dict[str, str]


class Note(TypedDict):
    text: str


class Correction(Note):
    corrects: int
    corrected_kind: str


INCIDENT_OPENED = Kind("incident.opened", Opened)
INCIDENT_UPDATED = Kind("incident.updated", Updated)
INCIDENT_CLOSED = Kind("incident.closed", Closed)
COMMAND_TRANSFERRED = Kind("command.transferred", Transferred)
GUEST_ADMITTED = Kind("guest.admitted", GuestData)
GUEST_REMOVED = Kind("guest.removed", GuestData)
CHANNEL_ADDED = Kind("channel.added", ChannelData)
CHANNEL_PROMOTED = Kind("channel.promoted", ChannelData)
CHANNEL_REMOVED = Kind("channel.removed", ChannelData)
DIVISION_ADDED = Kind("division.added", DivisionData)
DIVISION_UPDATED = Kind("division.updated", DivisionUpdated)
DIVISION_REMOVED = Kind("division.removed", DivisionData)
NOTE_ADDED = Kind("note.added", Note)
ENTRY_CORRECTED = Kind("entry.corrected", Correction)


# Crews.


class CrewData(TypedDict):
    crew: int
    unit: int | None
    name: str
    home: str
    kind: str
    size: int | None
    names: str
    zone: str
    assignment: str
    last_location: str
    designated: bool
    division: NotRequired[int | None]
    split_from: NotRequired[int | None]


class CrewUpdated(CrewData):
    before: dict[str, Any]


class CrewMoved(CrewData):
    to: CrewData
    people: int
    who: str


class CrewReleased(CrewData):
    merged: NotRequired[bool]


class CrewVoided(CrewData, Voiding):
    pass


class Found(CrewData):
    who: str
    by: str


class Overridden(TypedDict):
    reason: str
    by: NotRequired[str]
    unaccounted: list[str]


class ReleaseOverridden(Overridden):
    crew: int


CREW_JOINED = Kind("crew.joined", CrewData)
CREW_RETURNED = Kind("crew.returned", CrewData)
CREW_UPDATED = Kind("crew.updated", CrewUpdated)
CREW_MOVED = Kind("crew.moved", CrewMoved)
CREW_RELEASED = Kind("crew.released", CrewReleased)
CREW_VOIDED = Kind("crew.voided", CrewVoided)
MEMBER_FOUND = Kind("member.found", Found)
MEMBER_NEVER_THERE = Kind("member.never_there", Found)
ACCOUNTABILITY_OVERRIDDEN = Kind("accountability.overridden", Overridden)
RELEASE_OVERRIDDEN = Kind("release.overridden", ReleaseOverridden)


# Orders, their outputs and steps.


class OrderData(TypedDict):
    order: int


class OutputData(TypedDict):
    output: int
    kind: str
    name: str
    crew: int | None
    device: str
    primary: bool
    state: str
    why_manual: str
    simulated: bool


class Placed(OrderData):
    signal: str
    name: str
    purpose: str
    version: int
    version_label: str
    content_hash: str
    ordered_by: str
    ordered_by_name: str
    repeats: int | None
    only: str
    facts: dict[str, Any]
    timeline: dict[str, Any]
    outputs: list[OutputData]
    given: NotRequired[bool]
    override_reason: NotRequired[str]
    level: NotRequired[str]
    follows: NotRequired[str]
    already_sounding: NotRequired[list[int | None]]


class Started(OrderData):
    latency: float
    worker: NotRequired[str | None]


class TakenOver(OrderData):
    worker: str
    offset: float
    stalled: float


class StopRequested(OrderData):
    offset: float
    only: NotRequired[str]
    why: NotRequired[str]


class Ended(OrderData):
    state: str


class OrderVoided(OrderData, Voiding):
    pass


class OutputJoined(OrderData, OutputData):
    offset: float


class OutputWaiting(OrderData, OutputData):
    cuts_in: bool


class OutputNamed(OrderData):
    output: int
    name: str


class OutputShifted(OutputNamed):
    shift: float


class StepData(OutputNamed):
    kind: str
    index: int
    through: int
    status: str
    offset: float
    seconds: float
    late: float
    interrupted: bool
    detail: str
    clip: NotRequired[str]


ORDER_PLACED = Kind("order.placed", Placed)
ORDER_STARTED = Kind("order.started", Started)
ORDER_TAKEN_OVER = Kind("order.taken_over", TakenOver)
ORDER_STOP_REQUESTED = Kind("order.stop_requested", StopRequested)
ORDER_FINISHED = Kind("order.finished", Ended)
ORDER_MISSED = Kind("order.missed", Ended)
ORDER_VOIDED = Kind("order.voided", OrderVoided)
OUTPUT_JOINED = Kind("output.joined", OutputJoined)
OUTPUT_WAITING = Kind("output.waiting", OutputWaiting)
OUTPUT_SHIFTED = Kind("output.shifted", OutputShifted)
OUTPUT_OFF = Kind("output.off", OutputNamed)
STEP_CONFIRMED = Kind("step.confirmed", StepData)
STEP_SENT = Kind("step.sent", StepData)
STEP_MANUAL = Kind("step.manual", StepData)
STEP_FAILED = Kind("step.failed", StepData)
STEP_MISSED = Kind("step.missed", StepData)
STEP_STOPPED = Kind("step.stopped", StepData)
STEP_UNKNOWN = Kind("step.unknown", StepData)
# By `Step.Status`.
STEPS = {
    kind.removeprefix("step."): kind
    for kind in (STEP_CONFIRMED, STEP_SENT, STEP_MANUAL, STEP_FAILED, STEP_MISSED, STEP_STOPPED, STEP_UNKNOWN)
}


# Evacuations and radio silence.


class EvacuationData(OrderData):
    evacuation: int


class EvacuationStarted(EvacuationData):
    needs_confirmation: bool
    checklist: list[dict[str, Any]]


class Decided(EvacuationData):
    name: str
    note: str
    by_order: NotRequired[int]  # Command confirmed it by giving this order.


class Reentry(Decided):
    authorised_by: str
    unaccounted: list[str]
    override_reason: str


class EvacuationVoided(EvacuationData, Voiding):
    pass


class Ticked(TypedDict):
    evacuation: NotRequired[int]
    emergency: NotRequired[int]
    key: str
    label: str


class SilenceStarted(TypedDict):
    silence: int
    cause: str
    until: str


class SilenceEnded(TypedDict):
    silence: int
    until: str
    closing: bool
    condition_met: bool
    awaited: NotRequired[list[str]]


class SilenceVoided(Voiding):
    silence: int


EVACUATION_STARTED = Kind("evacuation.started", EvacuationStarted)
EVACUATION_CONFIRMED = Kind("evacuation.confirmed", Decided)
EVACUATION_COUNTERMANDED = Kind("evacuation.countermanded", Decided)
EVACUATION_VOIDED = Kind("evacuation.voided", EvacuationVoided)
REENTRY_AUTHORISED = Kind("reentry.authorised", Reentry)
REENTRY_VOIDED = Kind("reentry.voided", EvacuationVoided)
CHECKLIST_TICKED = Kind("checklist.ticked", Ticked)
CHECKLIST_UNTICKED = Kind("checklist.unticked", Ticked)
SILENCE_STARTED = Kind("silence.started", SilenceStarted)
SILENCE_ENDED = Kind("silence.ended", SilenceEnded)
SILENCE_VOIDED = Kind("silence.voided", SilenceVoided)


# Hazard alerts, and ceasing work.


class OrderNamed(OrderData):
    name: str


class AlertOpened(OrderNamed):
    hazard: str


class Receipt(OrderNamed):
    crew: int
    received: bool


class AlertEnded(OrderData):
    reason: str
    awaited: list[str]


class Resumed(TypedDict):
    order: int | None
    unaccounted: list[str]
    override_reason: str


ALERT_OPENED = Kind("alert.opened", AlertOpened)
ALERT_RECEIVED = Kind("alert.received", Receipt)
ALERT_ENDED = Kind("alert.ended", AlertEnded)
WORK_CEASED = Kind("work.ceased", OrderNamed)
WORK_RESUMED = Kind("work.resumed", Resumed)


# Roll calls.


class ParData(TypedDict):
    par: int


class CrewNamed(TypedDict):
    crew: int
    name: str


class AnswerData(ParData, CrewNamed):
    unit: int | None
    zone: str
    state: str
    expected: int | None
    counted: int | None
    missing: str


class Answered(AnswerData, total=False):
    """An answer as it stands after a unit has spoken, with what it said."""

    heard: bool
    named: str  # Whom this count names as missing.
    previous: int | None
    late: bool
    crossed: bool  # It was made without knowing of another desk's short count.
    voids: list[int]


class ParOpened(ParData):
    trigger: str
    sequence: str
    crews: list[AnswerData]
    scope: NotRequired[str]
    order: NotRequired[int]
    emergency: NotRequired[int]


class ParCalled(ParData):
    crews: list[CrewNamed]


class ParCompleted(ParData):
    trigger: str
    scope: NotRequired[str]
    seconds: float
    units: int
    people: int


class ParReopened(ParData):
    unaccounted: NotRequired[list[str]]


class ParEnded(ParData):
    outstanding: list[AnswerData]


class ParVoided(ParData, Voiding):
    pass


class CountVoided(CrewNamed, Voiding):
    pass


PAR_OPENED = Kind("par.opened", ParOpened)
PAR_CALLED = Kind("par.called", ParCalled)
PAR_JOINED = Kind("par.joined", AnswerData)
PAR_HEARD = Kind("par.heard", Answered)
PAR_COUNTED = Kind("par.counted", Answered)
PAR_REVISED = Kind("par.revised", Answered)
PAR_COMPLETED = Kind("par.completed", ParCompleted)
PAR_REOPENED = Kind("par.reopened", ParReopened)
PAR_SUPERSEDED = Kind("par.superseded", ParEnded)
PAR_ABANDONED = Kind("par.abandoned", ParEnded)
PAR_VOIDED = Kind("par.voided", ParVoided)
COUNT_VOIDED = Kind("count.voided", CountVoided)
MEMBER_MISSING = Kind("member.missing", Answered)


# Calls for help, and what Command does about them.


class CallData(TypedDict):
    emergency: int
    kind: str
    number: int
    crew: int | None
    name: str
    who: str
    location: str
    nature: str
    report: list[dict[str, str]]
    word: NotRequired[str]  # The department's own, for this kind of call.


class Declared(CallData):
    checklist: list[dict[str, Any]]


class Acknowledged(CallData):
    by: str
    seconds: float


class Cleared(CallData):
    found: str
    confirmed_by: str
    outcome: str
    seconds: float
    remaining: int
    unaccounted: NotRequired[list[str]]
    broadcast_due: NotRequired[bool]


class Reopened(CallData):
    reason: str
    found: str
    confirmed_by: str
    broadcast_due: NotRequired[bool]


class NotBroadcast(CallData):
    reason: str


class CallVoided(CallData, Voiding):
    pass


@dataclass(frozen=True)
class CallKinds:
    """What can happen to a MAYDAY, an URGENT call or a PASS alarm."""

    declared: Kind[Declared]
    updated: Kind[CallData]
    acknowledged: Kind[Acknowledged]
    cleared: Kind[Cleared]
    reopened: Kind[Reopened]
    not_broadcast: Kind[NotBroadcast]
    voided: Kind[CallVoided]


# By `Emergency.Kind`.
CALLS = {
    call: CallKinds(
        Kind(f"{call}.declared", Declared),
        Kind(f"{call}.updated", CallData),
        Kind(f"{call}.acknowledged", Acknowledged),
        Kind(f"{call}.cleared", Cleared),
        Kind(f"{call}.reopened", Reopened),
        Kind(f"{call}.not_broadcast", NotBroadcast),
        Kind(f"{call}.voided", CallVoided),
    )
    for call in ("mayday", "urgent", "pass_alarm")
}
MAYDAY = CALLS["mayday"]
URGENT = CALLS["urgent"]


class MeasureData(TypedDict):
    emergency: int
    measure: int
    crew: int | None
    name: str
    note: str
    # Of a rescue entry.
    risk_assessed: NotRequired[bool]
    location: NotRequired[str]
    # Of a rescue team's coming out. Without it, the team was out and counted.
    count_owed: NotRequired[bool]


class MeasureVoided(MeasureData, Voiding):
    pass


MAYDAY_RISK_ASSESSED = Kind("mayday.risk_assessed", MeasureData)
MAYDAY_BACKUP_ASSIGNED = Kind("mayday.backup_assigned", MeasureData)
MAYDAY_CHANNEL_CHANGED = Kind("mayday.channel_changed", MeasureData)
MAYDAY_RESOURCES_REQUESTED = Kind("mayday.resources_requested", MeasureData)
RESCUE_ENTERED = Kind("rescue.entered", MeasureData)
RESCUE_EXITED = Kind("rescue.exited", MeasureData)
RESCUE_EXIT_VOIDED = Kind("rescue_exit.voided", MeasureVoided)
MEASURE_VOIDED = Kind("measure.voided", MeasureVoided)


# CAD. A webhook's events are in its agency's trail.


class CadData(TypedDict):
    number: str


class CadLinked(CadData):
    adopted: bool
    follows: int | None


class CadReported(CadData):
    unit_number: str
    status: str


class WebhookData(TypedDict):
    webhook: int
    name: str
    host: str
    events: list[str]
    drills: bool
    enabled: bool
    delivery: NotRequired[int]


CAD_LINKED = Kind("cad.linked", CadLinked)
CAD_HELD = Kind("cad.held", CadData)
CAD_REPORTED = Kind("cad.reported", CadReported)
WEBHOOK_CREATED = Kind("webhook.created", WebhookData)
WEBHOOK_UPDATED = Kind("webhook.updated", WebhookData)
WEBHOOK_ROTATED = Kind("webhook.rotated", WebhookData)
WEBHOOK_DELETED = Kind("webhook.deleted", WebhookData)
WEBHOOK_TESTED = Kind("webhook.tested", WebhookData)
WEBHOOK_RESENT = Kind("webhook.resent", WebhookData)


# The review.


class Filed(TypedDict):
    """A reviewer's words are in a stored file, since every member and guest can read the trail."""

    record: str
    files: list[str]


class Exported(TypedDict):
    name: str
    interim: NotRequired[bool]
    files: NotRequired[list[str]]


FINDING_ADDED = Kind("finding.added", Filed)
FINDING_CHANGED = Kind("finding.changed", Filed)
FINDING_WITHDRAWN = Kind("finding.withdrawn", Filed)
FINDING_REVISION_OPENED = Kind("finding.revision_opened", Filed)
CORRECTIVE_ACTION_ADDED = Kind("corrective_action.added", Filed)
CORRECTIVE_ACTION_CHANGED = Kind("corrective_action.changed", Filed)
CORRECTIVE_ACTION_COMPLETED = Kind("corrective_action.completed", Filed)
REVIEW_FILE_ATTACHED = Kind("review.file_attached", Filed)
REVIEW_SIGNED_OFF = Kind("review.signed_off", Filed)
REVIEW_ADDENDUM_ADDED = Kind("review.addendum_added", Filed)
EXPORT_MADE = Kind("export.made", Exported)
