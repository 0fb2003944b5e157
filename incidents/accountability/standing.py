"""What stands on an incident, and what sets it off. Those that write run under the incident's lock."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from evacportal.agencies.access import ENGINE, Actor
from evacportal.audit.trail import NewEvent
from evacportal.common import sql
from evacportal.common.errors import Conflict
from incidents import kinds
from incidents.accountability import rollcall
from incidents.accountability.assessment import EVACUATION_STANDS, Assessment
from incidents.accountability.models import Emergency, Evacuation, Measure, Par, Silence
from incidents.accountability.reading import assessment_of
from incidents.models import Crew, Incident, Order
from sops.signals.spec import Item, MaydayRule, Purpose, Rules, SilenceEnd

# The report fields that say the same as one of an emergency's own details.
REPORT_KEYS = {"name": "who", "location": "location"}


class UnaccountedFor(Conflict):
    code = "unaccounted_for"


def checklist_of(items: Iterable[Item]) -> list[dict[str, Any]]:
    return [{"key": item.key, "label": item.label, "done_at": None, "by": ""} for item in items]


def teams_inside(incident_id: int) -> QuerySet[Measure]:
    return Measure.objects.filter(
        emergency__incident=incident_id, kind=Measure.Kind.RESCUE_ENTRY, out_at=None, voided_at=None
    ).select_related("crew")


def unaccounted(incident_id: int, crew: Crew | None = None) -> list[str]:
    """Every reason to think that someone (of this crew) may still be in danger."""
    now = assessment_of(incident_id)
    return now.against_release(crew.pk) if crew else now.unaccounted


def require_seen(incident_id: int, seen: int | None) -> None:
    """An override is a decision about what was on the screen, and not about what has come since."""
    if seen is None:
        return
    now = assessment_of(incident_id)
    if now.worsened_seq > seen and now.in_doubt:
        raise Conflict(
            f"Nothing was done, as there is news that this form did not show. Not accounted for now: "
            f"{rollcall.in_brief(now.unaccounted)}. Send it again if the decision stands.",
            code="changed",
        )


def require_accounted(reasons: list[str], override_reason: str, advice: str) -> None:
    if reasons and not override_reason:
        raise UnaccountedFor(f"Not everyone is accounted for: {rollcall.in_brief(reasons)}. {advice}")


def evacuations(incident_id: int) -> list[Evacuation]:
    """The one that stands, if any."""
    return sql.select(Evacuation, "incident_id = %s AND ended_at IS NULL", incident_id)


def gravest_order(evacuation: Evacuation, before: Order | None = None) -> Order | None:
    """Of an evacuation that stands."""
    given = "incident_id = %s AND purpose = 'evacuation' AND voided_at IS NULL AND id >= %s"
    orders = sql.select(Order, given, evacuation.incident_id, evacuation.order_id)
    return max((one for one in orders if one != before), key=lambda one: (one.rank, one.pk), default=None)


def is_lesser(rank: int, gravest: Order | None) -> list[str]:
    """The objection to an evacuation order of this rank, if there is one."""
    return [f"{gravest.name} stands, and this is a lesser order"] if gravest and gravest.rank > rank else []


def silences(incident_id: int) -> list[Silence]:
    """The one that stands, if any."""
    return sql.select(Silence, "incident_id = %s AND ended_at IS NULL", incident_id)


def start_silence(incident: Incident, cause: str, rules: Rules, actor: Actor, at: datetime) -> list[NewEvent]:
    if silences(incident.pk):
        return []
    until = rules.radio_silence.until if rules.radio_silence and cause != "command" else SilenceEnd.COMMAND
    silence = Silence(incident=incident, cause=str(cause), until=until.value, started_at=at)
    sql.insert([silence])
    data: kinds.SilenceStarted = {"silence": silence.pk, "cause": str(cause), "until": silence.until}
    return [kinds.SILENCE_STARTED.new(actor, "Radio silence began.", data, at)]


def silence_if_due(
    incident: Incident, purpose: str, rules: Rules, actor: Actor, at: datetime
) -> list[NewEvent]:
    """It is the portal that starts it, whoever entered its cause."""
    due = rules.radio_silence and purpose in rules.radio_silence.starts_on
    return start_silence(incident, purpose, rules, ENGINE, at) if due else []


def end_silence(silence: Silence, actor: Actor, at: datetime, *, closing: bool = False) -> NewEvent:
    awaited = assessment_of(silence.incident_id).against_lifting_silence
    silence.ended_at = at
    silence.save(update_fields=["ended_at"])
    data: kinds.SilenceEnded = {
        "silence": silence.pk,
        "until": silence.until,
        "closing": closing,
        "condition_met": not awaited,
        "awaited": awaited,
    }
    summary = "Radio silence ended with the incident" if closing else "Radio silence was lifted"
    summary += f", though {rollcall.in_brief(awaited)}." if awaited and not closing else "."
    return kinds.SILENCE_ENDED.new(actor, summary, data, at)


def par_is_due(purpose: str, rules: Rules) -> bool:
    return rules.par is not None and purpose in rules.par.triggers


def declare(emergency: Emergency, rules: Rules, actor: Actor) -> list[NewEvent]:
    """Save a new emergency, and start what the SOP says follows from it."""
    incident = emergency.incident
    kind = emergency.kind
    at = emergency.declared_at
    emergency.word = rules.word_for(kind)
    emergency.number = incident.emergencies.filter(kind=kind).count() + 1
    if kind == Emergency.Kind.MAYDAY:
        rule = rules.mayday or MaydayRule()
        emergency.checklist = checklist_of(rule.checklist)
        emergency.report = [
            {"key": item.key, "label": item.label, "value": ""} for item in rule.report_fields
        ]
        fill_report(emergency, ["crew", *REPORT_KEYS.values()])
    emergency.save()
    known = ", ".join(filter(None, [emergency.who, str(emergency.crew or ""), emergency.location]))
    summary = f"{emergency} {'logged' if kind == Emergency.Kind.PASS_ALARM else 'declared'}"
    summary += f": {known}." if known else "."
    data: kinds.Declared = {**emergency.as_data(), "checklist": emergency.checklist}
    events = [kinds.CALLS[kind].declared.new(actor, summary, data, at)]
    events += silence_if_due(incident, kind, rules, actor, at)
    if par_is_due(kind, rules):
        par = rollcall.open_par(incident.pk)
        if par is None or _is_stale(par, emergency):
            events += rollcall.begin(incident, kind, rules, ENGINE, at, replacing=par, emergency=emergency.pk)
    return events


def _is_stale(par: Par, emergency: Emergency) -> bool:
    """Counts from before a call say nothing of it, unless they revealed it or are of people who are out."""
    if par.scope:
        return True
    now = assessment_of(par.incident_id)
    crew = now.crews.get(emergency.crew_id or 0)
    if now.par and now.par.completed_at:  # It was opened again for one unit, and its other counts are old.
        return not now.evacuated_at
    return not (now.evacuated_at or (crew and crew.missing))


def fill_report(emergency: Emergency, changed: Iterable[str]) -> None:
    """Copy the named details into the report fields that ask for them, so that nothing is typed twice."""
    keys = {detail: key for key, detail in REPORT_KEYS.items()} | {"crew": "unit"}
    values = {keys[name]: str(getattr(emergency, name) or "") for name in changed if name in keys}
    for field in emergency.report:
        field["value"] = values.get(field["key"], field["value"])


def require_true(purpose: str, follows: str, override_reason: str, now: Assessment) -> None:
    """A reason overrides every objection but an evacuation, which only the authority for re-entry ends."""
    objections = now.objections_to(purpose, follows)
    if EVACUATION_STANDS in objections:
        raise Conflict(
            "The evacuation stands. Authorise re-entry before work resumes.", code="evacuation_stands"
        )
    if not objections or override_reason:
        return
    what = "The all-clear" if purpose == Purpose.MAYDAY_CLEARED else "This signal"
    advice = "unless Command gives a reason for overriding that."
    if objections[0] in now.unaccounted:
        require_accounted(objections, "", f"{what} waits for them, {advice}")
    raise Conflict(f"{what} is held back, as {rollcall.in_brief(objections)}, {advice}", code="held_back")


def still_stands(order: Order, now: Assessment) -> bool:
    """What Command gave by override stands until there is worse news than it was given on."""
    if order.purpose == Purpose.RESUME and (now.evacuated_at or now.ceased):
        return False
    if order.purpose == Purpose.HAZARD_ALERT:
        repeated = order.repeats_id and any(alert.name == order.name for alert in now.alerts.values())
        return bool(order.pk in now.alerts or repeated)
    if order.purpose == Purpose.MISSING_MEMBER:
        return not _is_found(order, now)
    if order.override_reason and now.objections_to(order.purpose, order.follows):
        news = [call.at for call in now.calls.values() if call.is_for_a_life]
        news += [crew.missing_since for crew in now.crews.values() if crew.missing_since]
        return all(at <= order.ordered_at for at in news)
    return now.bears_out(order.purpose, order.follows)


def _is_found(order: Order, now: Assessment) -> bool:
    """Since it was ordered, the unit that it names has been counted whole, or has had everyone found."""
    unit = order.details.get("unit", "").casefold()
    return any(
        not (crew.missing or crew.holds) and crew.last_entry and crew.last_entry.at > order.ordered_at
        for crew in now.crews.values()
        if crew.name.casefold() == unit
    )


def work_resumed(
    now: Assessment, actor: Actor, order: int | None, reason: str, at: datetime | None
) -> NewEvent:
    summary = "Work may resume"
    if now.unaccounted:
        summary += f", though {rollcall.in_brief(now.unaccounted)}"
    summary += f". Reason: {reason}" if reason else "."
    data: kinds.Resumed = {"order": order, "unaccounted": now.unaccounted, "override_reason": reason}
    return kinds.WORK_RESUMED.new(actor, summary, data, at)
