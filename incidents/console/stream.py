"""The console's server-sent events.

This is a plain ASGI application, because Django's handler would keep a thread for every open response.
Who may listen is still decided by an ordinary view, through all the middleware, and asked again as it runs.
"""

import asyncio
import json
import logging
import random
import time
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from django.db import connection

from incidents import readiness
from incidents.console import state
from incidents.console.watching import ChangePoller, IncidentSnapshot, Snapshot, encode

logger = logging.getLogger(__name__)

LOOK_SECONDS = 0.06
BEAT_SECONDS = 1.0
RECHECK_SECONDS = 10.0
HEADERS = [
    (b"content-type", b"text/event-stream"),
    (b"cache-control", b"no-store"),
    (b"x-accel-buffering", b"no"),
]

Message = dict[str, Any]
Send = Callable[[Message], Awaitable[None]]
Receive = Callable[[], Awaitable[Message]]


@dataclass(frozen=True)
class Grant:
    """The view's answer: what was asked for, which of it may be seen, and this person's alarms."""

    asked: list[int]
    incidents: list[int]
    agencies: list[int]
    board: bool
    alarms: list[dict[str, Any]]


class Watcher:
    """One connection. It is sent the difference from what it last got, so a slow one only skips ahead."""

    def __init__(self, grant: Grant) -> None:
        self.grant = grant
        self.woken = asyncio.Event()
        self._sent: dict[int, tuple[int, dict[str, str]]] = {}
        self._cards: dict[int, str] = {}
        self._gone: set[int] = set()
        self._status: object = None
        self._beaten = 0.0

    def news(self, picture: Snapshot) -> str:
        visible, cards = picture.view_of(self.grant.agencies)
        return "".join(
            [
                *self._incidents(picture, visible),
                *self._board(cards if self.grant.board else {}),
                *self._beat(picture),
            ]
        )

    @property
    def beat_is_due(self) -> bool:
        return time.monotonic() - self._beaten >= BEAT_SECONDS

    def _incidents(self, snapshot: Snapshot, visible: dict[int, IncidentSnapshot]) -> Iterator[str]:
        for pk in self.grant.asked:
            if pk in self.grant.incidents and pk in visible:
                seq, sent = self._sent.get(pk, (0, {}))
                seen = visible[pk]
                parts = [
                    f',"{name}":{seen.parts[name]}'
                    for name in state.PARTS
                    if seen.parts[name] != sent.get(name)
                ]
                self._sent[pk] = seen.seq, seen.parts
                self._gone.discard(pk)
                if parts or seq != seen.seq:
                    yield _event("incident", f'{{"id":{pk},"seq":{seen.seq}{"".join(parts)}}}')
            elif pk not in self._gone:
                self._gone.add(pk)
                yield _event("gone", encode({"id": pk}))

    def _board(self, cards: dict[int, str]) -> Iterator[str]:
        if cards != self._cards:
            yield from (_event("card", card) for pk, card in cards.items() if self._cards.get(pk) != card)
        self._cards = cards

    def _beat(self, snapshot: Snapshot) -> Iterator[str]:
        """Sent only after a look at the database succeeded, so silence means that the screen is stale."""
        faults, alarms, cards = status = snapshot.faults, self.grant.alarms, list(self._cards)
        if status != self._status or self.beat_is_due:
            self._status = status
            self._beaten = time.monotonic()
            beat = {"faults": faults, "workers": readiness.NO_WORKER not in faults, "alarms": alarms}
            yield _event("beat", encode({"now": time.time(), **beat, "open": cards}))


def _event(name: str, data: str) -> str:
    return f"event: {name}\ndata: {data}\n\n"


class Hub:
    """One thread and one database connection for all watchers, and neither while there are none."""

    def __init__(self) -> None:
        self.watchers: set[Watcher] = set()
        self.snapshots: dict[Watcher, Snapshot] = {}
        self._shown: dict[Watcher, tuple[Snapshot, Grant]] = {}
        self._task: asyncio.Task[None] | None = None

    def join(self, watcher: Watcher) -> None:
        self.watchers.add(watcher)
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._watch())

    def leave(self, watcher: Watcher) -> None:
        self.watchers.discard(watcher)
        self.snapshots.pop(watcher, None)
        self._shown.pop(watcher, None)

    async def _watch(self) -> None:
        thread = ThreadPoolExecutor(1, "console-poller")
        poller = ChangePoller()
        try:
            while self.watchers:
                began = time.monotonic()
                try:
                    await self._look(thread, poller)
                except Exception:
                    logger.exception("The consoles could not be brought up to date.")
                    thread.submit(_disconnect)
                    await asyncio.sleep(1)
                # A burst is gathered into fewer looks, which leaves time for orders.
                await asyncio.sleep(min(max(LOOK_SECONDS, (time.monotonic() - began) / 2), 2 * LOOK_SECONDS))
        finally:
            thread.submit(_disconnect)
            thread.shutdown(wait=False)

    async def _look(self, thread: ThreadPoolExecutor, poller: ChangePoller) -> None:
        grants = {watcher: watcher.grant for watcher in self.watchers}
        incidents = {pk for grant in grants.values() for pk in grant.incidents}
        agencies = {pk for grant in grants.values() if grant.board for pk in grant.agencies}
        snapshot = await asyncio.wrap_future(thread.submit(poller.look, incidents, agencies))
        for watcher, grant in grants.items():
            if watcher not in self.watchers or watcher.grant is not grant:
                continue
            shown_snapshot, shown_grant = self._shown.get(watcher, (None, None))
            if shown_snapshot is not snapshot or shown_grant is not grant or watcher.beat_is_due:
                self.snapshots[watcher] = snapshot
                self._shown[watcher] = (snapshot, grant)
                watcher.woken.set()


def _disconnect() -> None:
    connection.close()


class Streams:
    """`views` is the ASGI application that serves ordinary views."""

    def __init__(self, views: Callable[[Message, Receive, Send], Awaitable[None]]) -> None:
        self.views = views
        self.hub = Hub()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        grant, reply = await self._ask(scope)
        if grant is None:
            for message in reply:
                await send(message)
            return
        await send({"type": "http.response.start", "status": 200, "headers": HEADERS})
        watcher = Watcher(grant)
        self.hub.join(watcher)
        work = (self._feed(watcher, send), self._recheck(watcher, scope), _until_disconnected(receive))
        tasks = [asyncio.create_task(each) for each in work]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            self.hub.leave(watcher)
            for task in tasks:
                task.cancel()
        await send({"type": "http.response.body"})

    async def _feed(self, watcher: Watcher, send: Send) -> None:
        while await watcher.woken.wait():
            watcher.woken.clear()
            snapshot = self.hub.snapshots.pop(watcher, None)
            if snapshot and (news := watcher.news(snapshot)):
                await send({"type": "http.response.body", "body": news.encode(), "more_body": True})

    async def _recheck(self, watcher: Watcher, scope: Message) -> None:
        while True:
            await asyncio.sleep(RECHECK_SECONDS * random.uniform(0.7, 1))
            grant, _ = await self._ask(scope)
            if grant is None:
                return
            if grant != watcher.grant:
                watcher.grant = grant
                self.hub.snapshots.pop(watcher, None)

    async def _ask(self, scope: Message) -> tuple[Grant | None, list[Message]]:
        reply: list[Message] = []

        async def no_body() -> Message:
            return {"type": "http.request"}

        async def keep(message: Message) -> None:
            reply.append(message)

        await self.views(scope, no_body, keep)
        if reply[0]["status"] != 200:
            return None, reply
        return Grant(**json.loads(b"".join(message.get("body", b"") for message in reply))), reply


async def _until_disconnected(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
