"""The library's first page, and the mutual-aid page."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django import forms
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Agency, Role, User
from sops.library import mutual_aid, presenting, search
from sops.models import Status, Version, having_status
from sops.signals import describe

PER_PAGE = 40


class Filters(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    category = forms.CharField(required=False, max_length=100)
    unread = forms.BooleanField(required=False)
    at = forms.DateTimeField(
        required=False, error_messages={"invalid": "Write the date as 2027-03-01 14:30."}
    )

    def clean_at(self) -> datetime | None:
        at = self.cleaned_data["at"]
        if at and not 1900 < at.year < 3000:
            raise forms.ValidationError("Check the year.")
        return at


def chosen_agency(request: HttpRequest, agencies: Sequence[Agency]) -> Agency | None:
    slug = request.GET.get("agency", "")
    agency = next((each for each in agencies if each.slug == slug), None)
    if slug and agency is None:
        raise Http404
    return agency


@login_required
def library(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    agencies = list(Agency.objects.visible_to(user))
    agency = chosen_agency(request, agencies)
    scope = [agency] if agency else agencies
    form = Filters(request.GET)
    with timezone.override(scope[0].zone if scope else None):
        form.is_valid()
    wanted = form.cleaned_data
    versions = presenting.applying_to(user, scope, wanted.get("at"))
    query = wanted.get("q", "")
    terms = search.terms(query)
    rows = list(versions.filter(search.matching(query)).values_list("pk", "number", "title", "category"))
    read = set(user.acknowledgements.values_list("version", flat=True))
    categories = sorted({row[3] for row in rows} - {""} | {wanted.get("category") or ""} - {""})
    rows = [row for row in rows if wanted.get("category") in ("", None, row[3])]
    unread = [row for row in rows if row[0] not in read]
    rows = sorted(unread if wanted.get("unread") else rows, key=lambda row: _rank(row, terms))
    page = Paginator([row[0] for row in rows], PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "wanted": wanted,
        "agencies": agencies,
        "agency": agency,
        "zone": scope[0].time_zone if scope else "UTC",
        "categories": categories,
        "page": page,
        "entries": _entries(list(page), query, read),
        "unread": len(unread),
        "coming": _coming(user, scope),
        "administers": bool(user.agency_ids(Role.ADMINISTRATOR)),
    }
    return render(request, "sops/library.html", context)


def _rank(row: tuple[int, str, str, str], terms: list[str]) -> tuple[int, str, int]:
    """Matches in the number or title come first."""
    pk, number, title, _ = row
    heading = f"{number} {title}".casefold()
    return -sum(term in heading for term in terms), presenting.in_number_order(number), pk


def _entries(ids: list[int], query: str, read: set[int]) -> list[dict[str, Any]]:
    listed = Version.objects.listed()
    found = (listed.defer(None).defer("words") if query else listed).in_bulk(ids)
    return [
        {"version": found[pk], "read": pk in read, "excerpt": query and search.excerpt(found[pk].text, query)}
        for pk in ids
    ]


def _coming(user: User, scope: Sequence[Agency]) -> list[Version]:
    owners = {agency.pk for agency in scope} | {agency.commission_id or agency.pk for agency in scope}
    scheduled = Version.objects.readable_by(user).filter(having_status(Status.SCHEDULED, timezone.now()))
    return list(scheduled.filter(procedure__agency__in=owners).listed().order_by("effective_from")[:10])


@login_required
def mutual_aid_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    agencies = list(Agency.objects.visible_to(user).select_related("commission"))
    commissions = list(dict.fromkeys(agency.commission or agency for agency in agencies))
    commission = chosen_agency(request, commissions) or next(iter(commissions), None)
    found = mutual_aid.neighbours(commission.pk, user) if commission else []
    mains = [each.book.main for each in found]
    scale = max((presenting.seconds_of(main.signal) for main in mains if main), default=None)
    columns = [
        {
            "neighbour": each,
            "main": main
            and presenting.shown(main.version_id if each.own else None, main.spec, main.signal, scale),
            "others": [
                (o.signal.name, describe.signal(o.spec, o.signal)) for o in each.book.signals if o is not main
            ],
            "source": main,
        }
        for each, main in zip(found, mains, strict=True)
    ]
    context = {
        "commissions": commissions,
        "commission": commission,
        "columns": columns,
        "conflicts": mutual_aid.conflicts(found),
        "partial": bool(commission and not user.holds(commission.pk)),
    }
    return render(request, "sops/mutual_aid.html", context)
