"""What a load balancer, a monitor and the supervisor ask."""

from typing import Any

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from evacportal.operations import scheduler
from hardware.demo import simulators_ready
from incidents import readiness


@never_cache
@require_safe
def live(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@never_cache
@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    """503 only without the database, unless `?strict` asks for it on any fault.

    With no broker an order still sounds, and with no worker the console still tells the dispatcher what to
    do. A load balancer must not take the portal away at such a moment.
    """
    report = _report()
    good = {"ok"} if "strict" in request.GET else {"ok", "degraded"}
    return JsonResponse(report, status=200 if report["status"] in good else 503)


def _report() -> dict[str, Any]:
    try:
        slow_worker = scheduler.is_running()
        signal_workers = readiness.live_workers()
        faults = readiness.system_faults()
        demo = {"simulators": simulators_ready()} if settings.DEMO else {}
    except Error:
        return {"status": "down", "faults": ["The database does not answer, or has not been migrated."]}
    if not slow_worker:
        faults.append("No slow worker is running, so devices go unchecked and no mail is sent.")
    return {
        "status": "degraded" if faults else "ok",
        "signal_workers": signal_workers,
        "slow_worker": slow_worker,
        **demo,
        "faults": faults,
    }
