import asyncio
import signal
from typing import Any

from django.core.management.base import BaseCommand

from hardware.simulators.host import Host


class Command(BaseCommand):
    help = "Run a simulator, on loopback, for each simulated horn and channel."
    requires_system_checks = []  # They import every view, which this process has no use for.

    def handle(self, *args: Any, **options: Any) -> None:
        asyncio.run(self._run())

    async def _run(self) -> None:
        stopping = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stopping.set)
        await Host().run(stopping)
