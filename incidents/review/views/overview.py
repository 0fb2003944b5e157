"""Pages across incidents: the index, open corrective actions and statistics."""

from datetime import date, datetime, time, timedelta
from functools import reduce
from operator import or_
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Department
from evacportal.common import spreadsheets
from evacportal.common.errors import Invalid
from incidents.models import Drill, Incident
from incidents.review import access
from incidents.review.forms import IndexForm, StatisticsForm
from incidents.review.media import bars
from incidents.review.models import Conclusion, CorrectiveAction, Figures
from incidents.review.replay.record import duration
from incidents.review.trends import statistics

PER_PAGE = 50
FEW_DEPARTMENTS = 8
SIGNED = Exists(Conclusion.objects.filter(incident=OuterRef("pk")))
FIGURES = Figures.objects.filter(incident=OuterRef("pk"))
SHOWN = {
    "unsigned": Q(Exists(FIGURES.exclude(evacuations=0, maydays=0)), ~SIGNED),
    "deviated": Q(Exists(FIGURES.filter(deviated__gt=0))),
    "drills": ~Q(drill=Drill.NONE),
}


@login_required
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    access.require_reader(user_of(request))
    form = IndexForm(user_of(request), request.GET)
    # The ids come first, so that only one page of rows is joined and counted.
    ids = (
        list(_matching(form).order_by("-pk").values_list("pk", flat=True)[: PER_PAGE + 1])
        if form.is_valid()
        else []
    )
    incidents = Incident.objects.filter(pk__in=ids[:PER_PAGE]).select_related("department", "figures")
    context = {
        "tab": "index",
        "form": form,
        "incidents": incidents.annotate(signed=SIGNED, finding_count=Count("findings")).order_by("-pk"),
        "older": ids[PER_PAGE - 1] if len(ids) > PER_PAGE else None,
        "filtered": any(request.GET.values()),
    }
    return render(request, "review/index.html", context)


def _matching(form: IndexForm) -> QuerySet[Incident]:
    wanted = form.cleaned_data
    # Across many departments, reading back from the newest is quicker than sorting all that their index
    # finds. Adding nought keeps SQLite from using that index.
    many = len(form.departments) > FEW_DEPARTMENTS
    incidents = Incident.objects.alias(owner=F("department_id") + 0 if many else F("department_id"))
    found = incidents.filter(
        SHOWN.get(wanted["show"], Q()), _within(form.departments, wanted["first"], wanted["last"])
    )
    if wanted["q"]:
        found = found.filter(Q(address__icontains=wanted["q"]) | Q(box=wanted["q"]))
    return found.filter(pk__lt=wanted["before"]) if wanted["before"] else found


def _within(departments: list[Department], first: date | None, last: date | None) -> Q:
    """A day is the department's own."""
    parts = [Q(pk__in=[])]
    for zone in {department.zone for department in departments}:
        part = Q(owner__in=[one.pk for one in departments if one.zone == zone])
        if first:
            part &= Q(opened_at__gte=datetime.combine(first, time(), zone))
        if last:
            part &= Q(opened_at__lt=datetime.combine(last + timedelta(days=1), time(), zone))
        parts.append(part)
    return reduce(or_, parts)


@login_required
@require_safe
def open_actions(request: HttpRequest) -> HttpResponse:
    access.require_reader(user_of(request))
    rows = CorrectiveAction.objects.owned_by(user_of(request), *access.READERS).filter(done_at=None)
    rows = rows.select_related("finding", "incident__department").order_by("due_on", "pk")
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "review/actions.html", {"tab": "actions", "page": page})


@login_required
@require_safe
def statistics_page(request: HttpRequest) -> HttpResponse:
    access.require_reader(user_of(request))
    form = StatisticsForm(user_of(request), request.GET)
    context: dict[str, Any] = {"tab": "statistics", "form": form, "reading_days": statistics.READING_DAYS}
    if form.is_valid():
        found = statistics.gather(*form.scope, form.cleaned_data["of"])
        form.data = {**form.cleaned_data}  # So that the fields show the months that were taken by default.
        context |= {
            "total": _line(found.total),
            "departments": [_line(group) for group in found.departments],
            "charts": _charts(found),
        }
    return render(request, "review/statistics.html", context)


def _line(group: statistics.Group) -> dict[str, Any]:
    means = {
        key: "–" if (mean := group.mean(key)) is None else duration(mean) for key in statistics.INTERVALS
    }
    standing = {key: group.counts[key] for key in ("overdue_actions", "overdue_acknowledgements")}
    return {"name": group.name, **group.measures, **means, **standing}


def _charts(found: statistics.Statistics) -> list[bars.Chart]:
    def by_month(title: str, key: str) -> bars.Chart:
        return bars.chart(
            f"{title}, mean by month", [(one.name, one.mean(key)) for one in found.months], duration
        )

    def worst(title: str, key: str) -> bars.Chart:
        rows = sorted(((one.name, one.counts[key]) for one in found.departments), key=lambda row: -row[1])
        return bars.chart(
            title, [row for row in rows[:10] if row[1]], note="As of today, by department.", warning=True
        )

    return [
        bars.chart(
            "Commonest deviations", found.deviations[:10], note="Incidents with at least one.", warning=True
        ),
        *(
            bars.chart(title, found.bands(key), note="How often it took so long.")
            for key, title in statistics.INTERVALS.items()
        ),
        worst("Overdue corrective actions", "overdue_actions"),
        worst("Overdue acknowledgements", "overdue_acknowledgements"),
        by_month("First signal", "first_signal"),
        by_month("PAR", "par"),
        bars.chart("Drills held", [(one.name, one.counts["drills"]) for one in found.months]),
    ]


@login_required
@require_safe
def statistics_file(request: HttpRequest, ending: str) -> HttpResponse:
    access.require_reader(user_of(request))
    form = StatisticsForm(user_of(request), request.GET)
    if not form.is_valid():
        raise Invalid(" ".join(str(error) for errors in form.errors.values() for error in errors))
    departments, first, last = form.scope
    statistics.record_export(departments, first, last, actor=actor_of(request))
    rows = statistics.gather(departments, first, last, form.cleaned_data["of"]).rows()
    return spreadsheets.download(f"statistics-{first:%Y-%m}-{last:%Y-%m}.{ending}", statistics.HEADER, rows)
