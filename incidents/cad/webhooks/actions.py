"""Every change to a webhook. A secret is returned when it is made, and can never be read again."""

import base64
import secrets
from collections.abc import Mapping
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Agency, Role
from evacportal.audit import trail
from evacportal.audit.alarms import clear_alarm
from evacportal.common.encryption import encrypt
from evacportal.common.errors import Conflict, Invalid
from incidents import kinds
from incidents.cad.models import Delivery, Webhook
from incidents.cad.webhooks import collecting, wire
from incidents.cad.webhooks.content import EVENTS, USUAL_EVENTS, trial_delivery
from incidents.validation import assign

SETTINGS = ("name", "url", "events", "drills", "enabled")
MAX_WEBHOOKS = 10
OVERLAP = timedelta(hours=24)


def create_webhook(agency: Agency, *, actor: Actor, **settings: Any) -> tuple[Webhook, str]:
    """`settings` are those of SETTINGS. It may look a name up, so call it outside any transaction."""
    require(actor, agency.pk, Role.ADMINISTRATOR)
    secret = _new_secret()
    webhook = Webhook(agency=agency, secret=encrypt(secret))
    _assign(webhook, {"name": "", "url": "", "events": USUAL_EVENTS, **settings})
    wire.checked_address(webhook.url)
    with transaction.atomic():
        _take_turn(webhook)
        check_room(webhook)
        collecting.start_from_now()
        webhook.save()
        _record(webhook, actor, kinds.WEBHOOK_CREATED, f"{actor.name} added the webhook “{webhook}”.")
    return webhook, secret


def update_webhook(webhook: Webhook, *, actor: Actor, **settings: Any) -> None:
    """Changes only what is named. It may look a name up, so call it outside any transaction."""
    require(actor, webhook.agency_id, Role.ADMINISTRATOR)
    if "url" in _assign(Webhook.objects.get(pk=webhook.pk), settings):
        wire.checked_address(settings["url"].strip())
    with transaction.atomic():
        _reread(webhook)
        before = _assign(webhook, settings)
        if not before:
            return
        check_room(webhook)
        if "enabled" in before and webhook.enabled:
            collecting.start_from_now()
            webhook.enabled_at = timezone.now()
        webhook.save()
        if "url" in before:
            webhook.deliveries.filter(due_at__isnull=False).update(due_at=timezone.now())
        summary = f"{actor.name} changed the webhook “{webhook}”: {', '.join(before)}."
        _record(webhook, actor, kinds.WEBHOOK_UPDATED, summary)
        if not webhook.enabled:
            clear_alarm(webhook.agency_id, webhook.alarm_key, actor=actor)


@transaction.atomic
def rotate_secret(webhook: Webhook, *, actor: Actor, keep_old: bool = True) -> str:
    """With `keep_old`, messages carry both signatures for a day, so that the receiver loses none."""
    require(actor, webhook.agency_id, Role.ADMINISTRATOR)
    _reread(webhook)
    secret = _new_secret()
    webhook.old_secret = webhook.secret if keep_old else ""
    webhook.old_secret_until = timezone.now() + OVERLAP if keep_old else None
    webhook.secret = encrypt(secret)
    webhook.save()
    _record(
        webhook, actor, kinds.WEBHOOK_ROTATED, f"{actor.name} made a new secret for the webhook “{webhook}”."
    )
    return secret


@transaction.atomic
def delete_webhook(webhook: Webhook, *, actor: Actor) -> None:
    require(actor, webhook.agency_id, Role.ADMINISTRATOR)
    _reread(webhook)
    _record(webhook, actor, kinds.WEBHOOK_DELETED, f"{actor.name} deleted the webhook “{webhook}”.")
    clear_alarm(webhook.agency_id, webhook.alarm_key, actor=actor)
    webhook.delete()


@transaction.atomic
def send_test(webhook: Webhook, *, actor: Actor) -> Delivery:
    """Queues a message that is tried once."""
    _require_enabled(webhook, actor)
    delivery = trial_delivery(webhook)
    delivery.save()
    _record(
        webhook, actor, kinds.WEBHOOK_TESTED, f"{actor.name} asked for a test of the webhook “{webhook}”."
    )
    return delivery


@transaction.atomic
def resend(delivery: Delivery, *, actor: Actor) -> None:
    """The same message under the same id, with its retries starting over."""
    webhook = delivery.webhook
    now = timezone.now()
    _require_enabled(webhook, actor)
    delivery.state = Delivery.State.PENDING
    delivery.queued_at = now
    delivery.due_at = now
    delivery.failures = 0
    delivery.save(update_fields=["state", "queued_at", "due_at", "failures"])
    summary = f"{actor.name} queued {delivery.event} again for the webhook “{webhook}”."
    _record(webhook, actor, kinds.WEBHOOK_RESENT, summary, delivery=delivery.pk)


def check_room(webhook: Webhook) -> None:
    others = Webhook.objects.filter(agency=webhook.agency_id).exclude(pk=webhook.pk)
    if others.filter(name=webhook.name).exists():
        raise Invalid("This agency already has a webhook of that name.", field="name")
    if others.count() >= MAX_WEBHOOKS:
        raise Invalid(f"An agency has at most {MAX_WEBHOOKS} webhooks. Delete one first.", field="agency")


def _assign(webhook: Webhook, settings: Mapping[str, Any]) -> dict[str, Any]:
    if "events" in settings:
        wanted = set(settings["events"])
        if not wanted or not wanted <= set(EVENTS):
            raise Invalid(f"Choose one or more of: {', '.join(EVENTS)}.", field="events")
        settings = {**settings, "events": [kind for kind in EVENTS if kind in wanted]}
    return assign(webhook, settings, SETTINGS)


def _require_enabled(webhook: Webhook, actor: Actor) -> None:
    require(actor, webhook.agency_id, Role.ADMINISTRATOR)
    _reread(webhook)
    if not webhook.enabled:
        raise Conflict(f"“{webhook}” is switched off. Enable it first.", code="webhook_disabled")


def _take_turn(webhook: Webhook) -> None:
    """The agency's chain is the lock on its webhooks, and is taken before any of their rows."""
    trail.lock(trail.agency_chain_id(webhook.agency_id))


def _reread(webhook: Webhook) -> None:
    _take_turn(webhook)
    try:
        webhook.refresh_from_db()
    except Webhook.DoesNotExist:
        raise Conflict("That webhook has just been deleted.", code="webhook_deleted") from None


def _new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def _record(webhook: Webhook, actor: Actor, kind: str, summary: str, **more: Any) -> None:
    # Only the host: some receivers put a key in the path, and the trail can never be edited.
    data = {name: getattr(webhook, name) for name in SETTINGS if name != "url"}
    data |= {"webhook": webhook.pk, "host": urlsplit(webhook.url).netloc, **more}
    trail.record(webhook.agency_id, actor, kind, summary, data)
