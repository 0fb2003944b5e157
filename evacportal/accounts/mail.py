"""Mail that carries a secret link. It is sent from a thread, so that no request waits for a mail server,
and not by a task, so that the link is never stored in the broker."""

import logging
from concurrent.futures import ThreadPoolExecutor

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.template.loader import render_to_string

from evacportal.common.text import one_line

logger = logging.getLogger(__name__)
_sender = ThreadPoolExecutor(1, "mail")


def send(address: str, subject: str, template: str, context: dict[str, object]) -> None:
    """Send once this transaction commits."""
    if address and settings.MAIL_CONFIGURED:
        message = EmailMessage(one_line(subject), render_to_string(template, context), to=[address])
        transaction.on_commit(lambda: _sender.submit(_deliver, message))


def _deliver(message: EmailMessage) -> None:
    try:
        message.send()
    except Exception as error:
        logger.error("The mail “%s” was not sent: %s", message.subject, error)
