"""What frames every page: the links that this user's roles open, and standing alarms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from evacportal.agencies.access import REVIEW_READERS, STAFF
from evacportal.agencies.models import Role, User
from evacportal.audit import alarms
from evacportal.audit.models import Alarm
from evacportal.operations import checklist


@dataclass(frozen=True)
class MenuItem:
    label: str
    route: str
    roles: tuple[Role, ...] = ()
    when: Callable[[User], bool] = lambda user: True
    section: str = ""  # The path under which it is current, if that is not its own.


LINKS = (
    MenuItem("Incidents", "console:board", section="/incidents/"),
    MenuItem("Library", "sops:library"),
    MenuItem("Review", "review:index", REVIEW_READERS),
    MenuItem("Readiness", "incidents:readiness", STAFF),
    MenuItem("Simulators", "hardware:simulators", when=lambda user: settings.DEMO),
    MenuItem("Getting started", "operations:checklist", (Role.ADMINISTRATOR,), checklist.is_unfinished),
    MenuItem("Administration", "admin:index", (Role.ADMINISTRATOR, Role.APPROVER)),
)


def page_frame(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    return {
        "navigation": SimpleLazyObject(lambda: _links(user, request.path)),
        "setup_is_unfinished": SimpleLazyObject(lambda: checklist.is_unfinished(user)),
        "standing_alarms": SimpleLazyObject(
            lambda: list(Alarm.objects.visible_to(user, *alarms.SHOWN_TO).filter(cleared_at=None)[:5])
        ),
    }


def _links(user: User, path: str) -> list[dict[str, Any]]:
    links = []
    for link in LINKS:
        if user.agency_ids(*link.roles) and link.when(user):
            url = reverse(link.route)
            links.append(
                {
                    "label": link.label,
                    "url": url,
                    "current": path == url or path.startswith(link.section or url),
                }
            )
    return links
