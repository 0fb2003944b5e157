"""What every real driver shares: its settings, its secrets and its guarded address."""

import asyncio
import errno
import os
import socket
import struct
import time
from collections.abc import Coroutine, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, ClassVar, TypeVar

from django.conf import settings

from evacportal.common import encryption, networks
from hardware.drivers.base import EXCHANGE_SECONDS, DeviceError
from hardware.drivers.options import Option

Result = TypeVar("Result")

LOOPBACK = ("127.0.0.0/8",)
LONGEST_PULSE_SECONDS = 600


def allowed_networks(simulated: bool) -> tuple[str, ...]:
    """A simulated device must be on loopback, since even a silent drill sounds it."""
    return LOOPBACK if simulated else tuple(settings.DEVICE_NETWORKS)


class Wired:
    """The base of every driver. `wiring` is a device's stored settings, as `Device.wiring` gives them."""

    label: ClassVar[str]
    about: ClassVar[str]  # One sentence for whoever is choosing a driver.
    options: ClassVar[tuple[Option, ...]] = ()
    takes_multicast: ClassVar[bool] = False

    def __init__(self, wiring: Mapping[str, Any]) -> None:
        # An order frozen before an upgrade lacks the options that came with it.
        self.config = {option.name: option.default for option in self.options} | wiring["config"]
        self._wiring = wiring

    @classmethod
    def check(cls, config: dict[str, Any]) -> None:
        """Refuse settings that are each valid and do not go together."""

    @classmethod
    def claims(cls, config: Mapping[str, Any], address: str) -> list[str]:
        """Names for the device that no other spelling of it can avoid. Each belongs to one department."""
        raise NotImplementedError(f"{cls.__name__} must say, in `claims`, what identifies its device.")

    def endpoint(self) -> tuple[str, int]:
        """Where to connect, checked again now. A name was looked up on saving, so no signal waits for DNS."""
        address = self._wiring["address"]
        objection = networks.objection(address, allowed_networks(self._wiring["simulated"]))
        if objection:
            raise DeviceError(f"The address {self.config['host']} {objection}")
        return address, self.config["port"]

    def secret(self, name: str) -> str:
        token = self._wiring["secrets"].get(name)
        try:
            return encryption.decrypt(token) if token else ""
        except encryption.Undecryptable as error:
            raise DeviceError(str(error)) from None


def family_of(address: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in address else socket.AF_INET


async def connect(endpoint: tuple[str, int]) -> socket.socket:
    connection = socket.socket(family_of(endpoint[0]))
    try:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await asyncio.get_running_loop().sock_connect(connection, endpoint)
    except BaseException:
        connection.close()
        raise
    return connection


def discard_unsent(connection: socket.socket) -> None:
    """Make closing a reset. After a plain close, the kernel goes on trying to deliver a stalled command."""
    with suppress(OSError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def new_deadline() -> float:
    return time.monotonic() + EXCHANGE_SECONDS


def require_time_left(deadline: float) -> None:
    """Call just before writing. A process that was frozen wakes with its timeouts not yet fired."""
    if time.monotonic() >= deadline:
        raise DeviceError("The command could not be sent in time.")


def unreachable(what: str, error: OSError) -> DeviceError:
    if isinstance(error, TimeoutError):
        return DeviceError(f"The {what} could not be reached in time.")
    if error.errno == errno.ECONNREFUSED:
        return DeviceError(f"The {what} refused the connection.")
    reason = os.strerror(error.errno) if error.errno else "the connection failed"
    return DeviceError(f"The {what} could not be reached: {reason.lower()}.")


def run_blocking(work: Coroutine[Any, Any, Result]) -> Result:
    """On a loop in a thread of its own, since the caller's thread may be running one already."""
    with ThreadPoolExecutor(1, "devices") as thread:
        return thread.submit(asyncio.run, work).result()


def pulse_steps(seconds: float, step: float) -> int:
    """A pulse in a device's own steps. Never none: to a device, zero can mean "for ever"."""
    if not 0 < seconds <= LONGEST_PULSE_SECONDS:
        raise DeviceError(f"A blast must last more than 0 and at most {LONGEST_PULSE_SECONDS} seconds.")
    return max(1, round(seconds / step))
