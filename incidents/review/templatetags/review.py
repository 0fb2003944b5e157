from django import template

from evacportal.agencies.models import User
from evacportal.audit import agency_trail
from incidents.review.replay import seqs

register = template.Library()
register.filter("spelled", seqs.spell)


@register.filter
def reads_agency_trails(user: User) -> bool:
    return bool(user.agency_ids(*agency_trail.READERS))
