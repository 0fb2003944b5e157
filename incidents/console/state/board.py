"""An incident's card on the board."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import Count, Q, QuerySet

from incidents.accountability.assessment import Assessment
from incidents.accountability.models import Answer, Emergency
from incidents.accountability.reading import assessments_of
from incidents.console.state import health
from incidents.models import Incident, Order

# Its words, its tone, and when each instance of it began.
Concern = tuple[str, str, list[datetime]]

_FACTS = ("id", "address", "box", "commander", "drill", "opened_at", "closed_at")


def open_to(agencies: Collection[int]) -> QuerySet[Incident]:
    """Written so that it walks the open incidents, and not a department's whole history."""
    return Incident.objects.visible_in(agencies).filter(closed_at=None)


def read(ids: Collection[int]) -> dict[int, dict[str, Any]]:
    standing = assessments_of(ids)
    horns = health.read(ids)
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


def _sounding(incidents: list[int]) -> list[Any]:
    return list(
        Order.objects.filter(incident__in=incidents, finished_at=None).values_list("incident", "name")
    )


def _incidents(ids: list[int]) -> list[Any]:
    incidents = Incident.objects.filter(pk__in=ids).select_related("department")
    return list(incidents.annotate(units=Count("crews", filter=Q(crews__released_at=None))))


def _concerns(now: Assessment) -> dict[str, Any]:
    """The first that applies gives the incident its `rank`, and `since` is when that one began."""
    listed = [*_life_at_risk(now), *_lesser(now)]
    present = [(rank, text, tone, min(began)) for rank, (text, tone, began) in enumerate(listed) if began]
    return {
        "rank": present[0][0] if present else len(listed),
        "since": present[0][3] if present else None,
        "mayday": bool(now.open_calls(Emergency.Kind.MAYDAY)),
        "concerns": [{"text": text, "tone": tone} for _, text, tone, _ in present],
    }


def _life_at_risk(now: Assessment) -> list[Concern]:
    maydays = now.open_calls(Emergency.Kind.MAYDAY)
    unanswered = [call.at for call in maydays if not call.acknowledged]
    answered = [call.at for call in maydays if call.acknowledged]
    short = [crew for crew in now.crews.values() if crew.missing]
    missing = sum(len(crew.missing) for crew in short)
    return [
        (f"{_maydays(unanswered)}, not acknowledged", "life", unanswered),
        (_maydays(answered), "life", answered),
        (f"{missing} missing", "life", [crew.missing_since for crew in short if crew.missing_since]),
        ("Rescue team inside", "life", [rescue.at for rescue in now.rescues.values()]),
        ("Evacuating", "life", [now.evacuated_at] if now.evacuated_at and now.in_doubt else []),
    ]


def _lesser(now: Assessment) -> list[Concern]:
    counted = sum(crew.state == Answer.State.ACCOUNTED for crew in now.called)
    uncounted = [crew.doubt.at for crew in now.outstanding if crew.doubt]
    if now.par and (uncounted or now.no_unit_listed):
        calling = f"PAR: {counted} of {len(now.called)} units counted", "warning", [now.par.opened_at]
    else:
        calling = f"{len(uncounted)} to be counted", "warning", uncounted
    return [
        ("URGENT", "warning", [call.at for call in now.open_calls(Emergency.Kind.URGENT)]),
        ("PASS alarm", "warning", [call.at for call in now.open_calls(Emergency.Kind.PASS_ALARM)]),
        (now.ceased.name if now.ceased else "", "warning", [now.ceased.at] if now.ceased else []),
        (
            "Hazard alert not acknowledged",
            "warning",
            [one.at for one in now.alerts.values() if now.yet_to_acknowledge(one)],
        ),
        calling,
        (
            "Evacuated, PAR complete",
            "good",
            [now.evacuated_at] if now.evacuated_at and not now.in_doubt else [],
        ),
        ("Radio silence", "info", [now.silence.at] if now.silence else []),
    ]


def _maydays(calls: list[datetime]) -> str:
    return "MAYDAY" if len(calls) == 1 else f"{len(calls)} MAYDAYs"
