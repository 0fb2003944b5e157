from django.contrib.auth.decorators import login_required
from django.db import connection
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET, require_POST

from evacportal.agencies.access import actor_of, user_of
from hardware import actions
from hardware.models import Horn, Simulation
from hardware.simulators import client
from hardware.simulators.panel import FAULTS, groups_for


@login_required
@require_GET
def simulators(request: HttpRequest) -> HttpResponse:
    return render(
        request, "hardware/simulators.html", {"groups": groups_for(user_of(request)), "faults": FAULTS}
    )


@login_required
@require_GET
def simulator_stream(request: HttpRequest) -> StreamingHttpResponse:
    wanted = request.GET.get("department")
    names = [
        client.name_of(device)
        for group in groups_for(user_of(request))
        if wanted in {None, str(group.department.pk)}
        for device in [*group.horns, *group.channels]
    ]
    events = client.watch(Simulation.objects.first(), names)
    if not connection.in_atomic_block:
        connection.close()  # This thread lives as long as the stream, and has no more to ask.
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(events, content_type="text/event-stream", headers=headers)


@login_required
@require_POST
def simulator_fault(request: HttpRequest, horn_id: int) -> HttpResponse:
    horn = get_object_or_404(Horn.objects.visible_to(user_of(request)), pk=horn_id, simulated=True)
    actions.set_simulated_fault(horn, request.POST.get("fault", ""), actor=actor_of(request))
    return HttpResponse(status=204)
