from datetime import timedelta
from typing import cast

from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.utils import timezone

from evacportal.accounts.cache import SharedCache
from evacportal.accounts.models import Token
from evacportal.audit.alarms import raise_alarm
from evacportal.common.schedule import every
from evacportal.common.text import local_day

NOTICE = timedelta(days=14)


@every(3600)
def forget_expired() -> None:
    cast(SharedCache, cache).forget_expired()
    lapsed = Session.objects.filter(expire_date__lt=timezone.now())
    while keys := list(lapsed.values_list("pk", flat=True)[:500]):
        lapsed.filter(pk__in=keys).delete()


@every(3600)
def warn_of_expiring_tokens() -> None:
    """A CAD link that stopped without warning would be noticed only at the next fire."""
    now = timezone.now()
    expiring = Token.objects.filter(for_system=True, revoked_at=None, expires_at__range=(now, now + NOTICE))
    for token in expiring.select_related("agency"):
        key = f"token-expires:{token.pk}"
        if not token.agency.alarms.filter(key=key).exists():
            day = local_day(token.expires_at, token.agency.zone)
            message = f"The API token “{token.name}” expires on {day}. Make a new one in Administration."
            raise_alarm(token.agency_id, key, message)
