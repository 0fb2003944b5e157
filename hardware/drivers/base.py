"""The contract between the engine and a device. No database."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

# An exchange gives up after this long, and writes nothing once it has passed. It is shorter than the
# engine's lease, so a worker frozen between connecting and writing cannot sound a horn it no longer holds.
EXCHANGE_SECONDS = 1.0


class DeviceError(Exception):
    """The device certainly did not do it. The message is fit for a dispatcher, and holds no secret."""


class NoAnswer(DeviceError):
    """The command left, and no sensible answer came: the device may or may not have done it."""


@dataclass(frozen=True)
class HornStatus:
    sounding: bool | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Check:
    """`ok` is None where the device gives no answer to judge by."""

    ok: bool | None
    detail: str
    warnings: tuple[str, ...] = ()


class HornDriver(ABC):
    """There is no latching "on": one blast is one pulse that the device ends itself.

    Drivers never retry, since only the engine knows how much of a blast remains. Making one does no I/O.
    """

    # Whether an unanswered pulse could still be delivered much later, so that an "off" must follow it.
    may_deliver_late = False

    @abstractmethod
    async def pulse(self, seconds: float) -> None:
        """Return once the device has said that it is on. A pulse during a pulse restarts the timer."""

    @abstractmethod
    async def off(self) -> None: ...

    @abstractmethod
    async def status(self) -> HornStatus:
        """Ask without making a sound and without touching a running pulse."""

    async def inspect(self) -> HornStatus:
        """`status`, with a warning for each unsafe setting of the device. It asks more, and is as silent."""
        return await self.status()

    async def prepare(self) -> None:  # noqa: B027
        """Connect ahead of a pulse, where that saves time. It never raises."""

    async def close(self) -> None:  # noqa: B027
        """Let go of any connection, and send the relay nothing."""


class ChannelDriver(ABC):
    lead_in: float = 0  # Seconds for which the channel is keyed before the audio begins.
    tail: float = 0

    def check_in_silence(self) -> Check:
        """All that can be learnt without keying the transmitter. It raises nothing."""
        return Check(
            None, "This gateway cannot be checked in silence. Send a test tone and listen on a radio."
        )

    @abstractmethod
    async def transmit(self, pcm: bytes, progress: Callable[[float], None]) -> None:
        """Send one transmission in real time. `pcm` is 8 kHz, 16-bit, little-endian, mono.

        `progress` is told the seconds of `pcm` sent so far after each of its packets. Cancelling ends the
        transmission at once. A sender that falls half a second behind raises DeviceError and sends no more.
        """
