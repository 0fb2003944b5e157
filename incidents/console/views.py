"""The board, the console, and the few things that they fetch. Every change goes through the API."""

import re
import time
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import require_GET, require_POST
from rest_framework.exceptions import AuthenticationFailed

from evacportal.accounts.authentication import BearerAuthentication
from evacportal.agencies.access import Actor, actor_of, user_of
from evacportal.agencies.models import Department, Member, Role, Unit, User
from evacportal.audit import alarms
from evacportal.audit.models import Alarm
from hardware.models import Channel, Horn
from hardware.simulators.panel import groups_for
from incidents import readiness
from incidents.access import OPERATORS, holds_on, visible_incident
from incidents.accountability.reading import assessments_of
from incidents.console import state
from incidents.console.state import board as cards
from incidents.console.state import scene
from incidents.models import Incident
from incidents.orders import audio
from incidents.review.access import READERS
from sops.library.playbook import playbook_for, recordings_for
from sops.signals.rendering import tone_clip
from sops.signals.tones import tones_of

REVIEWERS = READERS
MOST_WATCHED = 100
_IDS = re.compile(r"([0-9]{1,18}(,[0-9]{1,18})*)?")


@login_required
@require_GET
@never_cache
def board(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    open_ids = list(cards.open_to(user.agency_ids()).values_list("pk", flat=True))
    closed = Incident.objects.visible_to(user).exclude(closed_at=None).prefetch_related("department")
    boot = {
        **_boot(request),
        "cards": list(cards.read(open_ids).values()),
        "departments": [scene.department(one) for one in Department.objects.visible_to(user, *OPERATORS)],
    }
    recent = list(closed.order_by("-pk")[:8])
    assessments = assessments_of([one.pk for one in recent])
    context = {
        "boot": boot,
        "closed": [(one, assessments[one.pk].unaccounted) for one in recent],
    }
    return render(request, "console/board.html", context)


@login_required
@require_GET
@never_cache
def incident(request: HttpRequest, pk: int) -> HttpResponse:
    shown = visible_incident(user_of(request), pk)
    actor = actor_of(request)
    context = {
        "incident": shown,
        "boot": {**_boot(request), "id": pk, "may": _powers(actor, shown), "incident": state.whole(pk)},
        "simulated": shown.is_open and bool(groups_for(user_of(request), shown.department_id)),
    }
    return render(request, "console/incident.html", context)


def _boot(request: HttpRequest) -> dict[str, Any]:
    user = user_of(request)
    faults = readiness.system_faults()
    get_token(request)
    status = {"faults": faults, "workers": readiness.NO_WORKER not in faults, "alarms": _alarms(user)}
    return {"user": user.pk, "now": time.time(), "status": status, "csrf_cookie": settings.CSRF_COOKIE_NAME}


def _alarms(user: User) -> list[dict[str, Any]]:
    standing = _standing_alarms(user.agency_ids(*alarms.SHOWN_TO))
    return [{"message": one.message, "url": reverse("audit:clear-alarm", args=[one.pk])} for one in standing]


def _standing_alarms(agencies: list[int]) -> list[Alarm]:
    return list(Alarm.objects.filter(agency__in=agencies, cleared_at=None)[:5])


def _powers(actor: Actor, shown: Incident) -> dict[str, Any]:
    """Only what to offer. The actions decide what is allowed."""
    user = actor.user
    owner = shown.department_id
    assert user
    member = holds_on(actor, shown, Role.MEMBER)
    units = Member.objects.filter(user=user, active=True).exclude(unit=None).values_list("unit", flat=True)
    return {
        "name": actor.name,
        "operate": holds_on(actor, shown, *OPERATORS),
        "command": holds_on(actor, shown, Role.COMMANDER) and not holds_on(actor, shown, Role.DISPATCHER),
        "own": user.holds(owner, *OPERATORS),
        "safety": holds_on(actor, shown, Role.SAFETY_OFFICER),
        "member": member,
        "units": list(units) if member else [],
        "departments": user.agency_ids(*OPERATORS),
        "review": user.holds(owner, *REVIEWERS) and reverse("review:incident", args=[shown.pk]),
    }


@require_GET
@never_cache
def stream(request: HttpRequest) -> HttpResponse:
    """Says what `incidents.console.stream` may send to this caller."""
    try:
        user = (BearerAuthentication().authenticate(request) or [request.user])[0]  # type: ignore[arg-type]
    except AuthenticationFailed:
        user = None
    if not isinstance(user, User):
        return _refusal(401, "not_authenticated", "Sign in, or send a Bearer token that is still good.")
    named = request.GET.get("incidents", "")
    on_board = request.GET.get("board") == "1"
    if named.count(",") >= MOST_WATCHED or not _IDS.fullmatch(named) or not (named or on_board):
        return _refusal(400, "invalid", f"Ask for board=1, or for incidents=1,2 (at most {MOST_WATCHED}).")
    asked = sorted({int(pk) for pk in named.split(",") if pk})
    allowed = _allowed(user.agency_ids(), asked)
    if not (allowed or on_board):
        return _refusal(404, "not_found", "Not found.")
    grant = {"asked": asked, "incidents": sorted(allowed), "agencies": sorted(user.agency_ids())}
    return JsonResponse({**grant, "board": on_board, "alarms": _alarms(user)})


def _allowed(agencies: list[int], asked: list[int]) -> list[int]:
    """Every open console asks again every few seconds."""
    return list(Incident.objects.visible_in(agencies).filter(pk__in=asked).values_list("pk", flat=True))


def _refusal(status: int, code: str, detail: str) -> JsonResponse:
    return JsonResponse({"code": code, "detail": detail, "fields": {}}, status=status)


@login_required
@require_POST
def presence(request: HttpRequest) -> HttpResponse:
    """Renews the session while any incident of this person's is open."""
    if cards.open_to(user_of(request).agency_ids()).exists():
        request.session.set_expiry(settings.SESSION_COOKIE_AGE)
    return HttpResponse(status=204)


@login_required
@require_GET
@never_cache
def choices(request: HttpRequest, pk: int) -> HttpResponse:
    """What a department can bring to an incident, and the neighbours that it can let in."""
    department = get_object_or_404(Department.objects.visible_to(user_of(request), *OPERATORS), pk=pk)
    horns = Horn.objects.filter(unit__department=department)
    simulated = set(horns.filter(simulated=True).values_list("unit", flat=True))
    simulated -= set(horns.filter(simulated=False).values_list("unit", flat=True))
    units = Unit.objects.filter(department=department, in_service=True).values("id", "name", "crew_size")
    neighbours = Department.objects.filter(~Q(pk=pk), commission=department.commission_id)
    channels = Channel.objects.filter(department=department).order_by("pk")
    return JsonResponse(
        {
            "units": [{**unit, "simulated": unit["id"] in simulated} for unit in units],
            "channels": list(channels.values("id", "name", "simulated")),
            "neighbours": list(neighbours.values("slug", "name")),
        }
    )


@login_required
@require_GET
@cache_control(private=True, max_age=86400)
def clip(request: HttpRequest, pk: int, digest: str) -> HttpResponse:
    """One cue of an order, exactly as a gateway would get it."""
    for wav in audio.clips_of(visible_incident(user_of(request), pk).pk, [digest]).values():
        return HttpResponse(wav, content_type="audio/wav")
    raise Http404


@login_required
@require_GET
@never_cache
def tone(request: HttpRequest, pk: int, signal: str, step: int) -> HttpResponse:
    """One tone of a signal in force, for the sound check and for when the server is out of reach."""
    offered = playbook_for(visible_incident(user_of(request), pk).department).find(signal)
    steps = offered.signal.radio.steps if offered and offered.signal.radio else ()
    if offered is None or step >= len(steps) or not steps[step].tone:
        raise Http404
    wav = tone_clip(
        tones_of(offered.spec)[steps[step].tone], steps[step].seconds, recordings_for(offered.spec)
    )
    return HttpResponse(wav, content_type="audio/wav")
