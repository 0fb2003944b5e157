"""The "off" that follows Stop when no worker sends it. It runs in the process that took the request."""

import asyncio
import logging
import threading
import time

from django.db import connection

from evacportal.agencies.access import ENGINE
from hardware.drivers import horn_driver
from incidents import kinds
from incidents.access import changing
from incidents.models import Order, Output
from incidents.orders import timing

logger = logging.getLogger(__name__)

# A live conductor has usually acted by now. Waiting keeps this "off" from cutting the horn's next holder.
GRACE_SECONDS = 0.1
RETRY_SECONDS = 0.25

_watched: set[int] = set()  # However often Stop is pressed, one thread for each order goes on trying.
_watching = threading.Lock()


def watch(order_id: int) -> None:
    threading.Thread(target=_silence, args=(order_id,), daemon=True).start()


def _silence(order_id: int) -> None:
    try:
        time.sleep(GRACE_SECONDS)
        _send_off(order_id, _stopped_horns(order_id))
        with _watching:
            if order_id in _watched:
                return
            _watched.add(order_id)
        try:
            _keep_trying(order_id)
        finally:
            _watched.discard(order_id)
    except Exception:
        logger.exception("Could not follow Stop with an off for order %s.", order_id)
    finally:
        connection.close()


def _keep_trying(order_id: int) -> None:
    """A live conductor tries for itself, in turn with whatever wants the horn next."""
    while owed := [horn for horn in _stopped_horns(order_id) if horn.off_owed_for]:
        if not _is_conducted(order_id):
            _send_off(order_id, owed)
        time.sleep(RETRY_SECONDS)


def _stopped_horns(order_id: int) -> list[Output]:
    """Without those that another signal has taken since."""
    stopped = Output.objects.filter(order=order_id, kind=Output.Kind.HORN).exclude(stop_reason="")
    horns = list(stopped.exclude(device=""))
    others = Output.objects.filter(holds__in=[horn.device for horn in horns]).exclude(order=order_id)
    taken = set(others.values_list("holds", flat=True))
    return [horn for horn in horns if horn.device not in taken]


def _is_conducted(order_id: int) -> bool:
    order = Order.objects.select_related("conductor").get(pk=order_id)
    return bool(order.is_active and order.conductor and order.conductor.silent_for < timing.LEASE)


def _send_off(order_id: int, horns: list[Output]) -> None:
    answers = asyncio.run(_all_off([horn.wiring or {} for horn in horns]))
    paid = [horn for horn, fault in zip(horns, answers, strict=True) if fault is None and horn.off_owed]
    if not paid or _is_conducted(order_id):  # A conductor records its own answer.
        return
    with changing(paid[0].order.incident, closed_too=True) as events:
        for horn in paid:
            if Output.objects.filter(pk=horn.pk).exclude(off_owed=None).update(off_owed=None):
                data: kinds.OutputNamed = {"order": order_id, "output": horn.pk, "name": horn.name}
                events.append(
                    kinds.OUTPUT_OFF.new(ENGINE, f"{horn}: the horn confirmed that it is off.", data)
                )


async def _all_off(wirings: list[dict]) -> list[BaseException | None]:
    return await asyncio.gather(*map(_off, wirings), return_exceptions=True)


async def _off(wiring: dict) -> None:
    driver = horn_driver(wiring)
    try:
        await driver.off()
    finally:
        await driver.close()
