"""The library's recurring work. A reminder is queued once by its key, and claimed before it is mailed."""

import logging
from datetime import timedelta
from smtplib import SMTPRecipientsRefused

from celery import shared_task
from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone

from evacportal.agencies.models import User
from evacportal.audit.alarms import standing_alarm
from evacportal.common.schedule import every
from sops.library import guards, notices, readership
from sops.models import REVIEW_WARNING as REVIEW_WARNING
from sops.models import Notice, Procedure, Version

logger = logging.getLogger(__name__)

READ_AGAIN_AFTER = timedelta(days=7)
NEWS_FOR = timedelta(days=14)  # Turning mail on does not send everything that was ever queued.
MOST_LINES = 50


@every(300)
def check_guards() -> None:
    fault = "The database no longer guards issued procedures against change."
    advice = "Find out who removed the guards, then run “evacportal migrate”."
    standing_alarm("procedures-unguarded", f"{fault} {advice}" if guards.missing() else "")


@every(900)
@shared_task
def queue_reminders() -> None:
    now = timezone.now()
    for procedure in Procedure.objects.due_for_review().select_related("agency"):
        notices.review_due(procedure, overdue=procedure.review_is_overdue)
    for version in Version.objects.current().filter(effective_from__gte=now - NEWS_FOR).listed():
        occasion = "again" if now - (version.effective_from or now) >= READ_AGAIN_AFTER else "first"
        outstanding = set().union(*(group.remindable for group in readership.of_version(version)))
        notices.please_read(version, outstanding, f"read:{version.pk}:{occasion}")


@every(60)
@shared_task
def mail_notices() -> None:
    """One message for each person, however many notices they have."""
    if not settings.MAIL_CONFIGURED:
        return
    waiting = Notice.objects.filter(sent_at=None, created_at__gte=timezone.now() - NEWS_FOR)
    for user in User.objects.filter(pk__in=waiting.values("user"), is_active=True).exclude(email=""):
        with transaction.atomic():
            claimed = list(waiting.filter(user=user).select_for_update().order_by("pk"))
            batch = Notice.objects.filter(pk__in=[notice.pk for notice in claimed])
            batch.update(sent_at=timezone.now())
        try:
            _mail(user, claimed)
        except (SMTPRecipientsRefused, ValueError) as error:
            logger.warning("The address of %s was refused, so their notices are dropped. (%s)", user, error)
        except OSError as error:
            batch.update(sent_at=None)
            logger.warning("Mail for %s was not taken, and will be tried again. (%s)", user, error)


def _mail(user: User, claimed: list[Notice]) -> None:
    lines = list(dict.fromkeys(f"{notice.text}\n{settings.BASE_URL}{notice.path}" for notice in claimed))
    if lines:
        subject = claimed[0].text if len(lines) == 1 else f"{len(lines)} things to see in the SOP library"
        more = [f"There are {len(lines) - MOST_LINES} more."] if len(lines) > MOST_LINES else []
        send_mail(" ".join(subject.split()), "\n\n".join(lines[:MOST_LINES] + more), None, [user.email])
