from datetime import datetime

from django import template
from django.forms import BoundField
from django.utils.safestring import SafeString

from evacportal.agencies.models import Agency
from evacportal.common.badges import badge
from evacportal.common.text import local_day, local_time
from sops.library import presenting
from sops.models import Version

register = template.Library()


@register.filter
def status_badge(version: Version) -> SafeString:
    status = version.status
    return badge(status.label, presenting.tone_of(status))


@register.filter
def moment(when: datetime | None, agency: Agency) -> str:
    return local_time(when, agency.zone) if when else ""


@register.filter
def day(when: datetime | None, agency: Agency) -> str:
    return local_day(when, agency.zone) if when else ""


@register.inclusion_tag("admin/sops/field.html")
def field(bound: BoundField, when: str = "", wide: bool = False) -> dict[str, object]:
    """`when` shows the field only while another has a value: see editor.js."""
    return {"field": bound, "when": when, "wide": wide}
