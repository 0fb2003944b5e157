"""Tells an agency's administrators, once, of each alarm that stands."""

import logging
import smtplib
from collections import defaultdict

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from evacportal.agencies.models import Agency, Role, User
from evacportal.audit.models import Alarm
from evacportal.common.text import local_time, one_line

logger = logging.getLogger(__name__)


def send_new() -> None:
    """An alarm is marked only once the mail server has taken it, so a failure is tried again."""
    if not settings.MAIL_CONFIGURED:
        return
    by_agency: dict[Agency, list[Alarm]] = defaultdict(list)
    waiting = Alarm.objects.filter(cleared_at=None, mailed_at=None)
    for alarm in waiting.select_related("agency").order_by("raised_at"):
        by_agency[alarm.agency].append(alarm)
    for agency, alarms in by_agency.items():
        addresses = _administrators(agency)
        if not addresses:
            continue
        try:
            _message(agency, alarms, addresses).send()
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as error:
            logger.warning("The alarms of %s could not be mailed. (%s)", agency.slug, error)
        except OSError as error:
            logger.warning("The mail server did not take the alarms. (%s)", error)
            return
        else:
            waiting.filter(pk__in=[alarm.pk for alarm in alarms]).update(mailed_at=timezone.now())


def _administrators(agency: Agency) -> list[str]:
    people = User.objects.filter(
        is_active=True,
        memberships__role=Role.ADMINISTRATOR,
        memberships__agency__in=[agency.pk, agency.commission_id or agency.pk],
    )
    return sorted(set(people.exclude(email="").values_list("email", flat=True)))


def _message(agency: Agency, alarms: list[Alarm], addresses: list[str]) -> EmailMessage:
    count = "Alarm" if len(alarms) == 1 else f"{len(alarms)} alarms"
    paragraphs = [
        *(f"{local_time(alarm.raised_at, agency.zone)}\n{alarm.message}" for alarm in alarms),
        f"An alarm stands on every page until someone acknowledges it: {settings.BASE_URL}/",
        f"You get this mail as an administrator of {agency}. It is sent once for each alarm.",
    ]
    return EmailMessage(
        subject=one_line(f"[evacportal] {count} at {agency}"),
        body="\n\n".join(paragraphs),
        to=addresses,
        headers={"Auto-Submitted": "auto-generated"},
    )
