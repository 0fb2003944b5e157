"""What the simulated horns share: relays that time themselves, a log, and ways to go wrong."""

import asyncio
import math
import time
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar

HOST = "127.0.0.1"
GARBAGE = b"\x00\xffHTTP/9 \xfe{not an answer\r\n\r\n"


class Fault(StrEnum):
    NONE = "none"
    REFUSE = "refuse"  # Takes no connection.
    HANG = "hang"  # Takes the command, and neither acts nor answers.
    LATE = "late"  # Acts at once, and answers after `late_seconds`.
    GARBAGE = "garbage"  # Acts, and answers nonsense.


@dataclass(frozen=True)
class Command:
    """`kind` is pulse, off or status; or latch, for anything that would leave a relay on."""

    at: float
    kind: str
    relay: int
    seconds: float = 0
    obeyed: bool = True


@dataclass
class Blast:
    """`end` lies ahead while the relay is on, and is infinite if nothing will turn it off."""

    start: float
    end: float

    @property
    def seconds(self) -> float:
        return self.end - self.start


class Simulator:
    """Times are `time.monotonic()`, which every process on a machine shares."""

    driver: ClassVar[str]
    port = 0
    fault = Fault.NONE

    @property
    def running(self) -> bool:
        raise NotImplementedError

    async def start(self, port: int = 0) -> None:
        raise NotImplementedError

    async def stop(self) -> None:
        raise NotImplementedError

    async def set_fault(self, fault: str) -> None:
        self.fault = Fault(fault)
        if self.fault == Fault.REFUSE:
            await self.stop()
        elif not self.running:
            await self.start(self.port)


class SimulatedHorn(Simulator):
    """Relays count from 1. `keep` bounds the logs, for a simulator that runs for long."""

    def __init__(self, *, keep: int | None = None) -> None:
        self.late_seconds = 1.5
        self.log: deque[Command] = deque(maxlen=keep)
        self.on_switch: Callable[[], None] = lambda: None
        self._blasts: dict[int, deque[Blast]] = defaultdict(lambda: deque(maxlen=keep))

    def config(self, relay: int = 1) -> dict[str, Any]:
        """The settings with which a horn reaches this simulator."""
        raise NotImplementedError

    def commands(self, kind: str, relay: int | None = None) -> list[Command]:
        return [each for each in list(self.log) if each.kind == kind and relay in {None, each.relay}]

    def blasts(self, relay: int = 1) -> list[Blast]:
        """What a listener heard: a pulse during a pulse is one longer blast."""
        return list(self._blasts[relay])

    def is_on(self, relay: int = 1) -> bool:
        blasts = self._blasts[relay]
        return bool(blasts) and blasts[-1].end > time.monotonic()

    def receive(self, kind: str, relay: int, seconds: float = 0, *, obey: bool = True) -> None:
        now = time.monotonic()
        obey = obey and self.fault not in {Fault.HANG, Fault.REFUSE}
        self.log.append(Command(now, kind, relay, seconds, obey))
        if not obey or kind == "status":
            return
        end = math.inf if kind == "latch" else now + seconds
        if self.is_on(relay):
            self._blasts[relay][-1].end = end
        elif kind != "off":
            self._blasts[relay].append(Blast(now, end))
        self.on_switch()

    async def spoil(self, answer: bytes) -> bytes:
        """The answer as the present fault leaves it."""
        if self.fault == Fault.LATE:
            await asyncio.sleep(self.late_seconds)
        return {Fault.HANG: b"", Fault.REFUSE: b"", Fault.GARBAGE: GARBAGE}.get(self.fault, answer)


class ListeningHorn(SimulatedHorn):
    """A device that takes TCP connections."""

    def __init__(self, *, keep: int | None = None) -> None:
        super().__init__(keep=keep)
        self.connections = 0  # How many it has ever taken.
        self.most_connections: int | None = None
        self._server: asyncio.Server | None = None
        self._clients: dict[asyncio.StreamWriter, asyncio.Task[None]] = {}

    @property
    def open_connections(self) -> int:
        return len(self._clients)

    async def start(self, port: int = 0) -> None:
        self._server = await asyncio.start_server(self._accept, HOST, port)
        self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        if self._server:
            self._server.close()
            self._server = None
        tasks = list(self._clients.values())
        for writer, task in list(self._clients.items()):
            writer.transport.abort()
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._clients.clear()

    @property
    def running(self) -> bool:
        return self._server is not None

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """Read one request and answer it."""
        raise NotImplementedError

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if self.most_connections is not None and len(self._clients) >= self.most_connections:
            writer.transport.abort()
            return
        self.connections += 1
        self._clients[writer] = asyncio.create_task(self._converse(reader, writer))

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError, EOFError, ValueError, asyncio.LimitOverrunError):
                while True:
                    await self.serve(reader, writer)
        finally:
            self._clients.pop(writer, None)
            writer.close()
