"""ASGI middleware that runs before a request is given a thread, so that waiting holds none."""

import asyncio
import json
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from typing import Any

from evacportal.api.parsing import LARGEST_BODY

App = Callable[[dict[str, Any], Any, Any], Awaitable[None]]

LARGEST_UPLOAD = 64 * 1024 * 1024
BODY_SECONDS = 30


class WholeBodies:
    """Refuses a body over `limit` unread, and gathers a small one, so a stalled link holds no thread.

    It also gives a chunked body the length without which Django would read it as empty.
    """

    def __init__(self, app: App, limit: int = LARGEST_UPLOAD) -> None:
        self.app = app
        self.limit = limit

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        headers = dict(scope.get("headers", ()))
        declared = int(headers.get(b"content-length", 0))
        if declared > self.limit:
            return await _refuse(send, 413, "too_large", f"The body is over {self.limit:,} bytes.")
        if b"transfer-encoding" not in headers and not 0 < declared <= LARGEST_BODY:
            return await self.app(scope, receive, send)
        limit = min(self.limit, LARGEST_BODY)
        body = bytearray()
        more = True
        try:
            async with asyncio.timeout(BODY_SECONDS):
                while more and len(body) <= limit:
                    message = await receive()
                    if message["type"] == "http.disconnect":
                        return None
                    body += message.get("body", b"")
                    more = message.get("more_body", False)
        except TimeoutError:
            return await _refuse(send, 408, "timeout", "The body took too long to arrive.")
        if len(body) > limit:
            return await _refuse(send, 413, "too_large", f"A body in chunks may not be over {limit:,} bytes.")
        kept = [pair for pair in scope["headers"] if pair[0] not in {b"content-length", b"transfer-encoding"}]
        waiting = [{"type": "http.request", "body": bytes(body)}]

        async def replay() -> Any:
            return waiting.pop() if waiting else await receive()

        return await self.app(
            scope | {"headers": [*kept, (b"content-length", b"%d" % len(body))]}, replay, send
        )


class TakingTurns:
    """Serves one request at a time, each address in its turn, and rests in between.

    Because of the GIL, even refusals, served flat out, would slow an order in another lane.
    """

    REST_SECONDS = 0.03
    MOST_PER_ADDRESS = 30
    MOST = 1000

    def __init__(self, app: App) -> None:
        self.app = app
        self._lane = asyncio.Lock()
        self._turns: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._waiting: Counter[str] = Counter()

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        address = (scope.get("client") or [""])[0]
        if self._waiting[address] >= self.MOST_PER_ADDRESS or self._waiting.total() >= self.MOST:
            await asyncio.sleep(1)
            return await _refuse(send, 429, "too_many_requests", "Too many requests. Try again in a minute.")
        self._waiting[address] += 1
        try:
            async with self._turns[address], self._lane:
                await self.app(scope, receive, send)
                await asyncio.sleep(self.REST_SECONDS)
        finally:
            self._waiting[address] -= 1
            if not self._waiting[address]:
                del self._waiting[address], self._turns[address]


async def _refuse(send: Any, status: int, code: str, detail: str) -> None:
    body = json.dumps({"code": code, "detail": detail, "fields": {}}).encode()
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})
