from collections.abc import Iterable
from typing import Any

from django import template

from evacportal.agencies.access import user_of
from hardware.simulators.panel import FAULTS, groups_for

register = template.Library()


@register.inclusion_tag("hardware/panel.html", takes_context=True)
def simulator_panel(
    context: template.Context,
    department: int | None = None,
    units: Iterable[int] | None = None,
    channels: Iterable[int] | None = None,
) -> dict[str, Any]:
    """The user's simulated devices, live; nothing if there are none. The arguments are ids, and narrow it."""
    groups = groups_for(user_of(context["request"]), department, units, channels)
    return {
        "groups": groups,
        "faults": FAULTS,
        "department": department,
        "csrf_token": context.get("csrf_token"),
    }
