"""Sending what is due. A webhook with work has a thread of its own, so a dead one delays no other."""

import logging
import threading
from contextlib import suppress
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from evacportal.audit import trail
from evacportal.audit.alarms import clear_alarm, raise_alarm
from evacportal.audit.hashing import timestamp
from evacportal.common.encryption import Undecryptable, decrypt
from incidents.cad.models import Delivery, Webhook
from incidents.cad.webhooks import wire
from incidents.cad.webhooks.content import TEST

logger = logging.getLogger(__name__)

BACK_OFF_SECONDS = (5, 15, 40, 60, 180, 300, 600, 1800)
# The fifth failure comes two minutes after the first.
FAILURES_TO_ALARM = 5
GIVE_UP_AFTER = timedelta(days=3)
KEEP_FOR = timedelta(days=90)
# If its worker dies in mid-request, a delivery falls due again after this.
CLAIM = timedelta(seconds=4 * wire.PATIENCE_SECONDS)
ATTEMPTS_KEPT = 20

_threads: dict[int, threading.Thread] = {}


def send_due() -> list[threading.Thread]:
    """Returns at once, with the threads that it started."""
    for webhook_id in [key for key, thread in _threads.items() if not thread.is_alive()]:
        del _threads[webhook_id]
    started = []
    for webhook_id in set(_due().order_by().values_list("webhook", flat=True)) - set(_threads):
        thread = threading.Thread(target=_work, args=(webhook_id,), name=f"webhook-{webhook_id}", daemon=True)
        thread.start()
        _threads[webhook_id] = thread
        started.append(thread)
    return started


def drain(webhook_id: int) -> None:
    """Oldest first, but whatever is new goes ahead of whatever has failed before."""
    while delivery := _due().filter(webhook=webhook_id).order_by("failures", "pk").first():
        claimed_until = timezone.now() + CLAIM
        if Delivery.objects.filter(pk=delivery.pk, due_at=delivery.due_at).update(due_at=claimed_until):
            delivery.due_at = claimed_until
            _record(delivery, _attempt(delivery))


def forget_old() -> None:
    old = Delivery.objects.filter(queued_at__lt=timezone.now() - KEEP_FOR).order_by()
    while ids := list(old.values_list("pk", flat=True)[:200]):
        Delivery.objects.filter(pk__in=ids).delete()


def _due() -> QuerySet[Delivery]:
    due = Delivery.objects.filter(due_at__isnull=False, due_at__lte=timezone.now(), webhook__enabled=True)
    return due.select_related("webhook")


def _work(webhook_id: int) -> None:
    try:
        drain(webhook_id)
    except Exception:
        logger.exception("Sending to webhook %s was cut short, and will be tried again.", webhook_id)
    finally:
        connection.close()


def _attempt(delivery: Delivery) -> wire.Reply:
    webhook = delivery.webhook
    try:
        secrets = [decrypt(webhook.secret)]
    except Undecryptable:
        return wire.Reply(None, "Its secret cannot be read with this installation's key. Make a new one.")
    if webhook.old_secret_until and webhook.old_secret_until > timezone.now():
        with suppress(Undecryptable):  # That may be the very reason why it was replaced.
            secrets.append(decrypt(webhook.old_secret))
    return wire.post(webhook.url, delivery.message_id, delivery.body, secrets)


@transaction.atomic
def _record(delivery: Delivery, answer: wire.Reply) -> None:
    trail.lock(trail.agency_chain_id(delivery.webhook.agency_id))  # As an administrator's change does.
    current = Delivery.objects.select_related("webhook").filter(pk=delivery.pk).first()
    if current is None:
        return
    webhook = current.webhook
    now = timezone.now()
    attempt = {"at": timestamp(now), "status": answer.status, "detail": answer.detail}
    current.attempts = [*current.attempts, attempt][-ATTEMPTS_KEPT:]
    if answer.ok:
        current.state = Delivery.State.DELIVERED
        current.due_at = None
    elif current.due_at == delivery.due_at:  # Otherwise it has been sent again meanwhile.
        _put_off(current, answer)
    current.save()
    if answer.ok:
        _recovered(webhook)
    elif current.failures >= FAILURES_TO_ALARM and webhook.enabled:
        message = (
            f"Messages to the webhook “{webhook}” are not getting through. {answer.detail} "
            "Until they do, enter PAR times in CAD by hand."
        )
        raise_alarm(webhook.agency_id, webhook.alarm_key, message)


def _put_off(delivery: Delivery, answer: wire.Reply) -> None:
    now = timezone.now()
    pause = BACK_OFF_SECONDS[min(delivery.failures, len(BACK_OFF_SECONDS) - 1)]
    delivery.failures += 1
    delivery.due_at = now + timedelta(seconds=max(pause, min(answer.retry_after, BACK_OFF_SECONDS[-1])))
    hopeless = now - delivery.queued_at > GIVE_UP_AFTER and delivery.failures >= FAILURES_TO_ALARM
    if hopeless or delivery.event == TEST:
        delivery.state = Delivery.State.FAILED
        delivery.due_at = None


def _recovered(webhook: Webhook) -> None:
    """It is answering, so its backlog need not wait out a long pause; one that it refused outright does."""
    failing = webhook.deliveries.filter(due_at__isnull=False, failures__gt=0).order_by("pk")
    now = timezone.now()
    paused = failing.filter(due_at__gt=now + CLAIM).values_list("pk", "attempts")[:50]
    unreached = [pk for pk, attempts in paused if attempts[-1]["status"] in {None, 502, 503, 504}]
    Delivery.objects.filter(pk__in=unreached).update(due_at=now)
    if not failing.filter(failures__gte=FAILURES_TO_ALARM).exists():
        clear_alarm(webhook.agency_id, webhook.alarm_key)
