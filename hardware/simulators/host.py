"""Keeps one simulator running for each simulated device in the database."""

import asyncio
import json
import logging
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from django.db import Error as DatabaseFault
from django.db import connection, transaction

from evacportal.common.errors import Invalid
from hardware import registration
from hardware.models import Channel, Horn, HornHealth, Simulation
from hardware.simulators.base import HOST, SimulatedHorn
from hardware.simulators.client import PATIENCE_SECONDS, name_of
from hardware.simulators.feed import Feed, horn_event
from hardware.simulators.gateway import RadioGateway
from hardware.simulators.waveshare import WaveshareBoard

logger = logging.getLogger(__name__)
LOOK_SECONDS = 2


class Host:
    def __init__(self) -> None:
        self.simulators: dict[str, WaveshareBoard | RadioGateway] = {}
        self._feed = Feed()
        self._answering: set[asyncio.Task[None]] = set()
        self._key = secrets.token_hex(32)
        self._database = ThreadPoolExecutor(1, "simulation-database")

    async def run(self, stopping: asyncio.Event) -> None:
        server = await asyncio.start_server(self._accept, HOST, 0, limit=1_000_000)
        announced = False
        try:
            while not stopping.is_set():
                try:
                    await self._match_database()
                    if not announced:
                        await self._query(_announce, server.sockets[0].getsockname()[1], self._key)
                        announced = True
                except DatabaseFault as error:
                    logger.warning("The simulators cannot read the database, and carry on. (%s)", error)
                    await self._query(_disconnect)
                with suppress(TimeoutError):
                    await asyncio.wait_for(stopping.wait(), LOOK_SECONDS)
            with suppress(DatabaseFault):
                await self._query(lambda: Simulation.objects.filter(key=self._key).delete())
        finally:
            server.close()
            for task in self._answering:
                task.cancel()
            await asyncio.gather(*self._answering, return_exceptions=True)
            for simulator in self.simulators.values():
                await simulator.stop()
            await self._query(_disconnect)
            self._database.shutdown()

    async def _query(self, work: Callable[..., Any], *arguments: Any) -> Any:
        return await asyncio.get_running_loop().run_in_executor(self._database, work, *arguments)

    async def _match_database(self) -> None:
        wanted = await self._query(simulated_devices)
        for name in self.simulators.keys() - wanted.keys():
            await self.simulators.pop(name).stop()
        for name, device in wanted.items():
            if name not in self.simulators:
                await self._start(name, device)

    async def _start(self, name: str, device: Horn | Channel) -> None:
        simulator: WaveshareBoard | RadioGateway
        if isinstance(device, Horn):
            simulator = WaveshareBoard(device.config["framing"], keep=50)
            simulator.on_switch = partial(self._feed.horn_changed, name, simulator)
        else:
            simulator = RadioGateway(keep=0)
            simulator.on_packet = partial(self._feed.packet_arrived, name)
        try:
            await simulator.start(device.config["port"])
        except OSError:
            await simulator.start()
        try:
            if simulator.port == device.config["port"] or await self._query(_move, device, simulator.port):
                self.simulators[name] = simulator
        finally:
            if name not in self.simulators:
                await simulator.stop()

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._answer(reader, writer))
        self._answering.add(task)
        task.add_done_callback(self._answering.discard)

    async def _answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(OSError, ValueError, LookupError, TypeError, asyncio.CancelledError):
            request = json.loads(await asyncio.wait_for(reader.readline(), PATIENCE_SECONDS))
            if not secrets.compare_digest(request["key"], self._key):
                pass
            elif request["do"] == "watch":
                names = set(request["devices"])
                horns = [horn_event(name, horn) for name, horn in self._horns().items() if name in names]
                await self._feed.serve(reader, writer, names, horns)
            elif request["do"] == "fault":
                await self._set_fault(request["device"], request["fault"])
                writer.write(b'{"done": true}\n')
            else:
                writer.write(json.dumps({"devices": list(self.simulators)}).encode() + b"\n")
        writer.close()

    async def _set_fault(self, name: str, fault: str) -> None:
        horn = self._horns()[name]
        try:
            await horn.set_fault(fault)
        except OSError:  # Its port was taken while it was refusing connections. The next look rebinds it.
            del self.simulators[name]
        self._feed.horn_changed(name, horn)

    def _horns(self) -> dict[str, SimulatedHorn]:
        return {name: each for name, each in self.simulators.items() if isinstance(each, SimulatedHorn)}


def simulated_devices() -> dict[str, Horn | Channel]:
    horns = Horn.objects.filter(simulated=True, driver=WaveshareBoard.driver)
    channels = Channel.objects.filter(simulated=True, driver=RadioGateway.driver)
    devices: list[Horn | Channel] = [*horns, *channels]
    return {name_of(device): device for device in devices}


def _move(device: Horn | Channel, port: int) -> bool:
    """False if another department has registered that port, or the device has gone."""
    with suppress(Invalid), transaction.atomic():
        fresh = type(device).objects.select_for_update().filter(pk=device.pk).first()
        if fresh:
            registration.store(fresh, registration.moved(fresh, HOST, {"port": port}))
            if isinstance(fresh, Horn):
                HornHealth.objects.filter(horn=fresh, alarmed=False).delete()
            return True
    return False


def _announce(port: int, key: str) -> None:
    Simulation.objects.update_or_create(pk=1, defaults={"port": port, "key": key})


def _disconnect() -> None:
    connection.close()
