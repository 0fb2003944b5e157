"""The "off" that follows Stop when no worker sends it. It runs in the process that took the request."""

import asyncio
import logging
import threading
import time

from django.db import connection

from hardware.drivers import horn_driver
from incidents.models import Output

logger = logging.getLogger(__name__)

# A live conductor has usually acted by now. Waiting keeps this "off" from cutting the horn's next holder.
GRACE_SECONDS = 0.1


def watch(order_id: int) -> None:
    threading.Thread(target=_silence, args=(order_id, time.monotonic() + GRACE_SECONDS)).start()


def _silence(order_id: int, due: float) -> None:
    try:
        horns = list(Output.objects.filter(order=order_id, kind=Output.Kind.HORN).exclude(device=""))
        time.sleep(max(due - time.monotonic(), 0))
        others = Output.objects.filter(holds__in=[horn.device for horn in horns]).exclude(order=order_id)
        taken = set(others.values_list("holds", flat=True))
        asyncio.run(_all_off([horn.wiring for horn in horns if horn.wiring and horn.device not in taken]))
    except Exception:
        logger.exception("Could not follow Stop with an off for order %s.", order_id)
    finally:
        connection.close()


async def _all_off(wirings: list[dict]) -> None:
    # The conductor, or whoever takes over, sends its own "off" and records the answer.
    await asyncio.gather(*map(_off, wirings), return_exceptions=True)


async def _off(wiring: dict) -> None:
    driver = horn_driver(wiring)
    try:
        await driver.off()
    finally:
        await driver.close()
