from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Role
from evacportal.operations.checklist import departments_of, installation_steps, not_yet_drilled, steps_for


@login_required
@require_safe
def checklist(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.agency_ids(Role.ADMINISTRATOR):
        raise PermissionDenied("Getting started is for administrators.")
    departments = departments_of(user)
    slug = request.GET.get("department", "").replace("\0", "")
    if slug:
        department = get_object_or_404(departments, slug=slug)
    else:
        department = not_yet_drilled(departments).first() or departments.first()
    steps = steps_for(department)
    needed = [step for step in steps if not step.optional]
    context = {
        "department": department,
        "departments": departments,
        "steps": steps,
        "next_step": next((step for step in needed if not step.done), None),
        "done": sum(step.done for step in needed),
        "needed": len(needed),
        "installation": installation_steps() if user.is_superuser else [],
    }
    return render(request, "operations/checklist.html", context)
