"""Who has read what, for administrators."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Agency, Role, User
from evacportal.common import spreadsheets
from evacportal.common.errors import TooLarge
from evacportal.common.text import counted
from sops import actions
from sops.library import presenting, readership
from sops.models import Version
from sops.views.catalogue import chosen_agency
from sops.views.versions import readable

PER_PAGE = 40
MAX_EXPORTED_ROWS = {"csv": 100_000, "xlsx": 10_000}
NOT_YOURS = "Only an administrator of an agency that this binds sees who has read it."


def groups_for(version: Version, user: User) -> list[readership.Group]:
    groups = readership.of_version(version, user.agency_ids(Role.ADMINISTRATOR))
    if groups:
        return groups
    raise PermissionDenied(NOT_YOURS)


def export(name: str, ending: str, groups: list[readership.Group]) -> HttpResponse:
    _require_exportable(sum(group.total for group in groups), ending)
    return spreadsheets.download(f"{name}.{ending}", readership.HEADER, readership.rows(groups))


def _require_exportable(rows: int, ending: str) -> None:
    if rows > MAX_EXPORTED_ROWS[ending]:
        limits = " and ".join(f"{most:,} as {kind.upper()}" for kind, most in MAX_EXPORTED_ROWS.items())
        raise TooLarge(f"That is {rows:,} rows, and the limits are {limits}. Export one version at a time.")


@login_required
def of_agency(request: HttpRequest, ending: str = "") -> HttpResponse:
    agencies = list(Agency.objects.visible_to(user_of(request), Role.ADMINISTRATOR))
    if not agencies:
        raise PermissionDenied(NOT_YOURS)
    agency = chosen_agency(request, agencies) or min(agencies, key=lambda each: each.is_commission)
    binding = Version.objects.binding(agency)
    numbers = sorted(binding.values_list("number", "pk"), key=lambda row: presenting.in_number_order(row[0]))
    ids = [pk for _, pk in numbers]
    page = Paginator(ids, PER_PAGE).get_page(request.GET.get("page"))
    if ending:
        _require_exportable(len(ids) * readership.headcount(agency), ending)
    wanted = ids if ending else list(page)
    found = Version.objects.listed().in_bulk(wanted)
    groups = readership.groups([found[pk] for pk in wanted], [agency])
    if ending:
        return export(f"reading-{agency.slug}", ending, groups)
    context = {"agencies": agencies, "agency": agency, "page": page, "groups": groups}
    return render(request, "sops/reading.html", context)


@login_required
def of_version(request: HttpRequest, pk: int, ending: str = "") -> HttpResponse:
    version = readable(request, pk)
    groups = groups_for(version, user_of(request))
    if ending:
        return export(f"readers-{version.pk}", ending, groups)
    context = {"version": version, "groups": [group for group in groups if group.total]}
    return render(request, "sops/readers.html", context)


@login_required
@require_POST
def remind(request: HttpRequest, pk: int) -> HttpResponse:
    count = actions.remind_readers(readable(request, pk), actor=actor_of(request))
    if not settings.MAIL_CONFIGURED:
        messages.warning(request, "This installation has no mail server set, so no reminder can be sent yet.")
    elif count:
        messages.success(request, f"A reminder is queued for {counted(count, 'person', 'people')}.")
    else:
        messages.info(request, "Everyone outstanding who has an e-mail address has been reminded today.")
    return redirect("sops:readers", pk)
