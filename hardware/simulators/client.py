"""How other processes reach the simulators: one line of JSON over loopback, with a key from the database."""

import asyncio
import json
import socket
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from evacportal.common.errors import Conflict
from hardware.models import Device, Horn, Simulation
from hardware.simulators.base import HOST

PATIENCE_SECONDS = 5
QUIET_SECONDS = 15


def name_of(device: Device) -> str:
    return f"{device._meta.model_name}-{device.pk}"


def running() -> set[str]:
    """The names of the devices that have a simulator now."""
    return set(_ask({"do": "list"}).get("devices", []))


def set_fault(horn: Horn, fault: str) -> None:
    if not _ask({"do": "fault", "device": name_of(horn), "fault": fault}).get("done"):
        raise Conflict(
            "This horn's simulator is not running. Start `evacportal simulate`.", code="no_simulator"
        )


async def watch(simulation: Simulation | None, names: list[str]) -> AsyncIterator[bytes]:
    """Server-sent events for these devices, until the simulators end the stream or go away."""
    yield b"retry: 1000\n\n"
    if simulation is None:
        return
    with suppress(OSError):
        reader, writer = await asyncio.open_connection(HOST, simulation.port)
        try:
            writer.write(_line(simulation, {"do": "watch", "devices": names}))
            while events := await asyncio.wait_for(reader.read(65536), 2 * QUIET_SECONDS):
                yield events
        finally:
            writer.close()


def _ask(request: dict[str, Any]) -> dict[str, Any]:
    simulation = Simulation.objects.first()
    if simulation:
        with (
            suppress(OSError, ValueError),
            socket.create_connection((HOST, simulation.port), PATIENCE_SECONDS) as connection,
            connection.makefile("rb") as replies,
        ):
            connection.sendall(_line(simulation, request))
            return dict(json.loads(replies.readline()))
    return {}


def _line(simulation: Simulation, request: dict[str, Any]) -> bytes:
    return json.dumps({"key": simulation.key, **request}).encode() + b"\n"
