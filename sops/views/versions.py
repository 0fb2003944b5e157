"""One version: reading it, hearing it, acknowledging it, its files, and what changed."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Department, Role, User
from sops import actions
from sops.documents import downloads
from sops.library import effects, presenting, prose
from sops.models import State, Status, Version

MOST_DEPARTMENTS = 100


def readable(request: HttpRequest, pk: int) -> Version:
    versions = Version.objects.readable_by(user_of(request)).select_related("procedure__agency")
    return get_object_or_404(versions.defer("words"), pk=pk)


def content_context(version: Version, user: User) -> dict[str, Any]:
    """What sops/parts/content.html shows."""
    return {
        "version": version,
        "agency": version.procedure.agency,
        "prose": prose.page(version.spec.text),
        "signals": presenting.signals_of(version),
        "rules": presenting.rules_of(version.spec),
        "related": presenting.related(version, user),
    }


def family(version: Version, user: User) -> list[Version]:
    """The versions that it is natural to compare this with: its procedure's, and its parent's."""
    procedures = [version.procedure_id, version.procedure.parent_id or 0]
    kin = Version.objects.readable_by(user).filter(procedure__in=procedures).listed().order_by("-pk")
    return list(kin[:200])


def before(version: Version, kin: list[Version]) -> Version | None:
    """The version that this one follows. A withdrawn one was never in force, so nobody went by it."""
    earlier = [other for other in kin if other.state == State.ISSUED and other.pk < version.pk]
    issued = [other for other in earlier if other.status != Status.WITHDRAWN]
    own = [other for other in issued if other.procedure_id == version.procedure_id]
    return next(iter(own or issued), None)


@login_required
def version_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    version = readable(request, pk)
    procedure = version.procedure
    kin = family(version, user)
    own = [other for other in kin if other.procedure_id == procedure.pk]
    variants = Version.objects.readable_by(user).in_force().filter(procedure__parent=procedure).listed()
    context = content_context(version, user) | {
        "versions": own[:20],
        "previous": before(version, kin),
        "current": next((other for other in own if other.status == Status.IN_FORCE), None),
        "variants": variants,
        "overridden": list(effects.overridden(version, _own_departments(user, version))),
        "acknowledged": version.acknowledgements.filter(user=user).first(),
        "works_on_it": user.holds(procedure.agency_id, Role.ADMINISTRATOR, Role.APPROVER),
        "administers": _administers(user, version),
    }
    return render(request, "sops/version.html", context)


def _own_departments(user: User, version: Version) -> list[Department]:
    """Those of this person's whose consoles the version may bear on."""
    agency = version.procedure.agency_id
    bound = Department.objects.visible_to(user).filter(Q(pk=agency) | Q(commission=agency))
    return list(bound[:MOST_DEPARTMENTS]) if version.performable else []


def _administers(user: User, version: Version) -> bool:
    agency = version.procedure.agency
    mine = user.agency_ids(Role.ADMINISTRATOR)
    return agency.pk in mine or agency.departments.filter(pk__in=mine).exists()


@login_required
@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    version = readable(request, pk)
    actions.acknowledge_version(version, actor=actor_of(request))
    messages.success(request, f"You have acknowledged {version.label}.")
    return redirect(version)


@login_required
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    new = readable(request, pk)
    kin = family(new, user_of(request))
    asked = request.GET.get("with", "")
    old = int(asked) if asked.isdecimal() and len(asked) < 19 else getattr(before(new, kin), "pk", None)
    compared = presenting.compared(readable(request, old), new) if old else None
    others = [other for other in kin if other != new]
    if compared and compared.old not in others:
        others.insert(0, compared.old)
    current = Version.objects.readable_by(user_of(request)).in_force().filter(performable=True)
    elsewhere = current.exclude(pk__in=[new.pk, *(other.pk for other in others)]).listed().order_by("number")
    context = {
        "version": new,
        "compared": compared,
        "groups": {"This procedure": others, "Others with signals": elsewhere[:100]},
    }
    return render(request, "sops/compare.html", context)


@login_required
def file(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    return downloads.file_of(readable(request, pk), name)


@login_required
def attachment(request: HttpRequest, pk: int, sha256: str) -> HttpResponse:
    return downloads.attachment_of(readable(request, pk), sha256)


@login_required
def sound(request: HttpRequest, pk: int, key: str) -> HttpResponse:
    version = readable(request, pk)
    signal = downloads.signal_of(version, key)
    return downloads.sound(version.procedure.agency, version.spec, signal, as_chart="chart" in request.GET)
