"""Modbus frames, and the one connection that the relays of a board share.

So that no blast sounds late, this checks the deadline just before each write, and resets a stalled
connection. pymodbus's client has no hook for either. The tests check this framing against pymodbus.
"""

import asyncio
import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from weakref import WeakValueDictionary

from hardware.drivers.base import DeviceError, NoAnswer
from hardware.drivers.wired import connect, discard_unsent, require_time_left, unreachable

READ_COILS = 1
READ_REGISTERS = 3
WRITE_COIL = 5
REFUSED = 0x80
# Bad function, address or value; busy; no path. After any other exception the relay may have switched.
NOT_ATTEMPTED = {1, 2, 3, 6, 10}
NONSENSE = "The board's answer made no sense. Check its framing."
# A board takes few connections, and a health poll or another worker may need this one.
LINGER_SECONDS = 3.0
PREPARED_SECONDS = 15.0
# How long a command waits for a question that is already on the wire.
COURTESY_SECONDS = 0.05


@lru_cache(maxsize=2048)
def crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


def frame(framing: str, body: bytes, transaction: int = 0) -> bytes:
    """`body` is the unit's number, the function and its data."""
    if framing == "rtu":
        return body + crc(body)
    return struct.pack(">HHH", transaction, 0, len(body)) + body


def _reply_body(framing: str, request: bytes, transaction: int, received: bytes) -> bytes | None:
    """The body of the reply to `request`, or None while it is incomplete."""
    start, trailer = (0, 2) if framing == "rtu" else (6, 0)
    if len(received) < start + 3:
        return None
    unit, function, count = received[start : start + 3]
    if unit == request[0] and function & ~REFUSED == request[1]:
        size = 3 if function & REFUSED else 6 if function == WRITE_COIL else 3 + count
        if len(received) < start + size + trailer:
            return None
        body = received[start : start + size]
        if received == frame(framing, body, transaction) and (function != WRITE_COIL or body == request):
            return body
    raise NoAnswer(NONSENSE)


class BoardConnection:
    """A board answers one request at a time, so exchanges take turns. Commands go before questions."""

    def __init__(self, endpoint: tuple[str, int]) -> None:
        self.users: set[object] = set()
        self._endpoint = endpoint
        self._loop = asyncio.get_running_loop()
        self._turn = asyncio.Lock()
        self._socket: socket.socket | None = None
        self._transaction = 0
        self._commands = 0
        self._question: asyncio.Timeout | None = None
        self._idle: asyncio.TimerHandle | None = None

    async def command(self, framing: str, body: bytes, deadline: float) -> None:
        self._commands += 1
        if self._question and not self._question.expired():
            self._question.reschedule(min(self._question.when() or 0, self._loop.time() + COURTESY_SECONDS))
        try:
            await self._exchange(framing, body, deadline, lambda: False)
        finally:
            self._commands -= 1

    async def ask(self, framing: str, body: bytes, deadline: float) -> bytes:
        return (await self._exchange(framing, body, deadline, lambda: self._commands > 0))[3:]

    async def connect_ahead(self, deadline: float) -> None:
        with suppress(OSError):
            async with asyncio.timeout(deadline - time.monotonic()), self._turn:
                await self._connected()
                self._linger(PREPARED_SECONDS)

    def leave(self, user: object) -> None:
        self.users.discard(user)
        if not self.users:
            self._drop_if_idle()

    async def _exchange(
        self, framing: str, body: bytes, deadline: float, gives_way: Callable[[], bool]
    ) -> bytes:
        sent = False
        try:
            async with asyncio.timeout(deadline - time.monotonic()) as limit:
                while True:
                    async with self._turn:
                        connection = await self._connected()
                        if not gives_way():
                            require_time_left(deadline)
                            sent = True
                            self._question = None if body[1] == WRITE_COIL else limit
                            reply = await self._converse(connection, framing, body)
                            break
                        self._linger(LINGER_SECONDS)
                    await asyncio.sleep(0)
        except OSError as error:
            raise NoAnswer("The board did not answer.") if sent else unreachable("board", error) from None
        if not reply[1] & REFUSED:
            return reply
        if reply[2] in NOT_ATTEMPTED:
            raise DeviceError(f"The board refused the request (Modbus exception {reply[2]}).")
        raise NoAnswer(f"The board did not confirm the request (Modbus exception {reply[2]}).")

    async def _converse(self, connection: socket.socket, framing: str, body: bytes) -> bytes:
        self._transaction = self._transaction % 0xFFFF + 1
        received = b""
        try:
            connection.send(frame(framing, body, self._transaction))
            while (reply := _reply_body(framing, body, self._transaction, received)) is None:
                more = await self._loop.sock_recv(connection, 300)
                if not more:
                    raise ConnectionResetError
                received += more
        except BaseException:
            if body[1] == WRITE_COIL:
                discard_unsent(connection)
            self._drop()  # Or a late reply would pass for the next one's.
            raise
        finally:
            self._question = None
        self._linger(LINGER_SECONDS)
        return reply

    async def _connected(self) -> socket.socket:
        if self._socket:
            try:
                self._socket.recv(1, socket.MSG_PEEK)
            except BlockingIOError:
                return self._socket
            except OSError:
                pass
            self._drop()  # It was closed, or holds bytes that nobody asked for.
        self._socket = await connect(self._endpoint)
        return self._socket

    def _linger(self, seconds: float) -> None:
        until = self._loop.time() + seconds
        if self._idle:
            until = max(until, self._idle.when())
            self._idle.cancel()
        self._idle = self._loop.call_at(until, self._drop_if_idle)

    def _drop_if_idle(self) -> None:
        if not self._turn.locked():
            self._drop()

    def _drop(self) -> None:
        if self._idle:
            self._idle.cancel()
        if self._socket:
            self._socket.close()
        self._socket = self._idle = None


_links: WeakValueDictionary[tuple[asyncio.AbstractEventLoop, str, int], BoardConnection] = (
    WeakValueDictionary()
)


def link_to(endpoint: tuple[str, int]) -> BoardConnection:
    key = (asyncio.get_running_loop(), *endpoint)
    link = _links.get(key)
    if link is None:
        link = _links[key] = BoardConnection(endpoint)
    return link
