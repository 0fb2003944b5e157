"""An incident's card on the board."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import Count, Q, QuerySet

from evacportal.prepared import prepared
from incidents.accountability.models import Answer, Emergency, Measure, Par
from incidents.accountability.summary import Accountability, accountability_of
from incidents.console.state import health
from incidents.models import Incident, Order

# Its words, its tone, and when each instance of it began.
Concern = tuple[str, str, list[datetime]]

_FACTS = ("id", "address", "box", "commander", "drill", "opened_at", "closed_at")


def open_to(agencies: Collection[int]) -> QuerySet[Incident]:
    """Written so that it walks the open incidents, and not a department's whole history."""
    return Incident.objects.visible_in(agencies).filter(closed_at=None)


def read(ids: Collection[int]) -> dict[int, dict[str, Any]]:
    standing, horns = accountability_of(ids), health.read(ids)
    sounding = dict(_sounding(list(ids)))
    return {
        incident.pk: {
            **{name: getattr(incident, name) for name in _FACTS},
            "department": incident.department.name,
            "units": incident.units,
            "signal": sounding.get(incident.pk, ""),
            "dead_horns": sum(horn["ok"] is False for horn in horns[incident.pk]),
            **_concerns(standing[incident.pk]),
        }
        for incident in _incidents(list(ids))
    }


@prepared
def _sounding(incidents: list[int]) -> QuerySet[Order, Any]:
    return Order.objects.filter(incident__in=incidents, finished_at=None).values_list("incident", "name")


@prepared
def _incidents(ids: list[int]) -> QuerySet[Any]:
    incidents = Incident.objects.filter(pk__in=ids).select_related("department")
    return incidents.annotate(units=Count("crews", filter=Q(crews__released_at=None)))


def _concerns(standing: Accountability) -> dict[str, Any]:
    """The first that applies gives the incident its `rank`, and `since` is when that one began."""
    listed = [*_life_at_risk(standing), *_lesser(standing)]
    present = [(rank, text, tone, min(began)) for rank, (text, tone, began) in enumerate(listed) if began]
    return {
        "rank": present[0][0] if present else len(listed),
        "since": present[0][3] if present else None,
        "mayday": bool(standing.calls(Emergency.Kind.MAYDAY)),
        "concerns": [{"text": text, "tone": tone} for _, text, tone, _ in present],
    }


def _life_at_risk(standing: Accountability) -> list[Concern]:
    maydays = standing.calls(Emergency.Kind.MAYDAY)
    unanswered = [call.declared_at for call in maydays if not call.acknowledged_at]
    answered = [call.declared_at for call in maydays if call.acknowledged_at]
    short = [answer for answer in _answers(standing) if answer.state == Answer.State.SHORT]
    missing = sum((answer.expected or 0) - (answer.counted or 0) for answer in short)
    measures = [measure for call in standing.emergencies for measure in call.measures.all()]
    inside = [one.at for one in measures if one.kind == Measure.Kind.RESCUE_ENTRY and not one.out_at]
    return [
        (f"{_maydays(unanswered)}, not acknowledged", "life", unanswered),
        (_maydays(answered), "life", answered),
        (f"{missing} missing", "life", [answer.counted_at or answer.par.opened_at for answer in short]),
        ("Rescue team inside", "life", inside),
        ("Evacuating", "life", _evacuated(standing, counted=False)),
    ]


def _lesser(standing: Accountability) -> list[Concern]:
    par, answers = standing.par, _answers(standing)
    counted = sum(answer.state == Answer.State.ACCOUNTED for answer in answers)
    calling = [par.opened_at] if par and par.state == Par.State.OPEN else []
    return [
        ("URGENT", "warning", [call.declared_at for call in standing.calls(Emergency.Kind.URGENT)]),
        ("PASS alarm", "warning", [call.declared_at for call in standing.calls(Emergency.Kind.PASS_ALARM)]),
        (f"PAR: {counted} of {len(answers)} units counted", "warning", calling),
        ("Evacuated, PAR complete", "good", _evacuated(standing, counted=True)),
        ("Radio silence", "info", [standing.silence.started_at] if standing.silence else []),
    ]


def _maydays(calls: list[datetime]) -> str:
    return "MAYDAY" if len(calls) == 1 else f"{len(calls)} MAYDAYs"


def _answers(standing: Accountability) -> list[Answer]:
    return list(standing.par.answers.all()) if standing.par else []


def _evacuated(standing: Accountability, *, counted: bool) -> list[datetime]:
    evacuation, par = standing.evacuation, standing.par
    if evacuation is None or evacuation.ended_at:
        return []
    complete = bool(par and par.state == Par.State.COMPLETE and par.opened_at >= evacuation.started_at)
    return [evacuation.started_at] if complete == counted else []
