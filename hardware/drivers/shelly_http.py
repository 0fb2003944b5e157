"""Shelly Gen2 and later, over HTTP with SHA-256 digest authentication (RFC 7616)."""

import asyncio
import hashlib
import itertools
import json
import re
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import h11

from hardware.drivers.base import DeviceError, HornStatus, NoAnswer
from hardware.drivers.options import HOST, Option, port
from hardware.drivers.shelly import NONSENSE, RELAY, Shelly
from hardware.drivers.wired import connect, discard_unsent, new_deadline, require_time_left, unreachable

LONGEST_REPLY = 65536


@dataclass
class _Challenge:
    realm: str
    nonce: str
    counts: Iterator[int] = field(default_factory=lambda: itertools.count(1))

    def answer(self, password: str) -> str:
        count = f"{next(self.counts):08x}"
        ours = secrets.token_hex(8)
        identity = _sha256(f"admin:{self.realm}:{password}")
        response = _sha256(f"{identity}:{self.nonce}:{count}:{ours}:auth:{_sha256('POST:/rpc')}")
        return (
            f'Digest username="admin", realm="{self.realm}", nonce="{self.nonce}", uri="/rpc", '
            f'algorithm=SHA-256, qop=auth, nc={count}, cnonce="{ours}", response="{response}"'
        )


# Kept for the life of the process: a new nonce for each call fills the device's table, and it answers 429.
_challenges: dict[tuple[str, int, int], _Challenge] = {}


class ShellyHttp(Shelly):
    label = "Shelly Gen2 or later, over HTTP"
    about = "A Shelly relay on a network that the portal can reach."
    options = (HOST, port(80), RELAY, Option("password", "Device password", "secret", ""))

    @classmethod
    def claims(cls, config: Mapping[str, Any], address: str) -> list[str]:
        return [f"http {address} {config['port']} {config['relay']}"]

    async def exchange(self, frame: dict[str, Any], deadline: float) -> dict[str, Any]:
        key = self._key()
        password = self.secret("password")
        for _ in range(2):  # Not a retry: a request that was challenged was not performed.
            challenge = _challenges.get(key) if password else None
            headers = [("Authorization", challenge.answer(password))] if challenge else []
            response, body = await self._post(frame | {"src": "evacportal"}, headers, deadline)
            if response.status_code == 429:
                _challenges.pop(key, None)
                raise DeviceError("The device is turning requests away for now (too many sign-ins).")
            if response.status_code != 401:
                return _frame_in(body)  # An error is in the body, whatever the status.
            if not password:
                raise DeviceError("The device needs its password.")
            _challenges[key] = _challenge_in(response)
        raise DeviceError("The device refused the password.")

    async def prepare(self) -> None:
        with suppress(DeviceError):
            if self.secret("password"):
                await self.status()  # A fresh nonce saves the pulse a round trip.

    async def inspect(self) -> HornStatus:
        # A device whose password has been removed takes our signed requests as before. This call needs none.
        if self._key() in _challenges:
            with suppress(DeviceError):
                _, body = await self._post({"id": 1, "method": "Shelly.GetDeviceInfo"}, [], new_deadline())
                if isinstance(about := _frame_in(body).get("result"), dict) and about.get("auth_en") is False:
                    _challenges.pop(self._key(), None)
        return await super().inspect()

    def link_warnings(self) -> list[str]:
        if self._key() in _challenges and self.secret("password"):
            return []
        return ["The device asks for no password, so anyone on its network can sound it. Set one."]

    def _key(self) -> tuple[str, int, int]:
        return *self.endpoint(), self.config["relay"]

    async def _post(
        self, frame: dict[str, Any], headers: list[tuple[str, str]], deadline: float
    ) -> tuple[h11.Response, bytes]:
        address, number = self.endpoint()
        body = json.dumps(frame).encode()
        http = h11.Connection(h11.CLIENT)
        headers = [
            ("Host", f"[{address}]:{number}" if ":" in address else f"{address}:{number}"),
            ("Content-Type", "application/json"),
            ("Content-Length", str(len(body))),
            ("Connection", "close"),
            *headers,
        ]
        events = (
            h11.Request(method="POST", target="/rpc", headers=headers),
            h11.Data(body),
            h11.EndOfMessage(),
        )
        request = b"".join(http.send(event) or b"" for event in events)
        sent = False
        try:
            async with asyncio.timeout(deadline - time.monotonic()):
                with await connect((address, number)) as connection:
                    require_time_left(deadline)
                    discard_unsent(connection)
                    sent = True
                    connection.send(request)
                    return await _response(http, connection)
        except OSError as error:
            raise NoAnswer("The device did not answer.") if sent else unreachable("device", error) from None
        except h11.ProtocolError:
            raise NoAnswer(NONSENSE) from None


async def _response(http: h11.Connection, connection: Any) -> tuple[h11.Response, bytes]:
    response = None
    body = b""
    size = 0
    while size < LONGEST_REPLY:
        event = http.next_event()
        if event is h11.NEED_DATA:
            data = await asyncio.get_running_loop().sock_recv(connection, 4096)
            size += len(data)
            http.receive_data(data)
        elif isinstance(event, h11.Response):
            response = event
        elif isinstance(event, h11.Data):
            body += event.data
        elif isinstance(event, h11.EndOfMessage) and response:
            return response, body
        else:
            break
    raise NoAnswer(NONSENSE)


def _frame_in(body: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(frame := json.loads(body), dict):
            return frame
    raise NoAnswer(NONSENSE)


def _challenge_in(response: h11.Response) -> _Challenge:
    header = dict(response.headers).get(b"www-authenticate", b"").decode("latin-1")
    # Not by splitting on "=", which a nonce may end in.
    values = dict(re.findall(r'\b(realm|nonce)="([ !#-~]{1,200})"', header))
    if len(values) < 2 or "sha-256" not in header.lower():
        raise DeviceError("The device asks for a sign-in that a Shelly of Gen2 or later does not use.")
    return _Challenge(values["realm"], values["nonce"])


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
