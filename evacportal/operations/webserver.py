"""uvicorn, warmed up before its first request, and quick to stop while consoles are listening."""

import gc
import logging
import socket
import sys
import threading
import time
from pathlib import Path
from typing import Any

import uvicorn
from django.conf import settings
from django.db import Error, connection
from django.template import engines
from django.urls import get_resolver
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from evacportal import asgi
from evacportal.api import arrival
from evacportal.celery import SIGNALS, wake
from evacportal.common import memory

logger = logging.getLogger(__name__)

STREAMS = "/streams/"
STOP_PATIENCE = 4


class StampingProtocol(HttpToolsProtocol):
    """Dates each request from its arrival in the kernel, so that a frozen process cannot sound one late."""

    def on_message_begin(self) -> None:
        super().on_message_begin()
        scope: Any = self.scope
        scope[arrival.ARRIVED] = time.monotonic() - arrival.unread_for(
            self.transport.get_extra_info("socket")
        )


class Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # An event stream never ends by itself. Browsers reconnect, and carry on from their last event.
        connections: list[Any] = list(self.server_state.connections)
        for client in connections:
            if (client.scope or {}).get("path", "").startswith(STREAMS):
                client.transport.abort()
        await super().shutdown(sockets)


def serve(listener: socket.socket) -> None:
    # An order's thread, and the one that publishes it, must not wait long for a page that is rendering.
    # sqlite3 releases the GIL for each row, so a longer interval is paid hundreds of times in one query.
    sys.setswitchinterval(0.0002)
    memory.give_back_promptly()
    warm_up()
    configuration = uvicorn.Config(
        asgi.application,
        interface="asgi3",
        http=StampingProtocol,
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=settings.TRUSTED_PROXIES,
        # Longer than a proxy keeps an idle connection, so that it never sends an order down one we closed.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=STOP_PATIENCE,
    )
    Server(configuration).run([listener])


def warm_up() -> None:
    """Pay now for what the first order would otherwise wait for."""
    get_resolver().reverse_dict  # noqa: B018
    _compile_templates()
    try:
        wake("incidents.tasks.ping", lane=SIGNALS)
        for pool in asgi.POOLS:
            _connect_each_thread(pool.executor)
    except Error as error:
        logger.warning("The database does not answer yet. (%s)", error)
    connection.close()
    # Exempt the start-up objects from garbage collection, so that a collection during an order is short.
    gc.collect()
    gc.freeze()


def _compile_templates() -> None:
    engine = engines["django"]
    for folder in map(Path, engine.template_dirs):
        for path in (*folder.glob("*.html"), *folder.glob("console/**/*.html")):
            engine.get_template(path.relative_to(folder).as_posix())


def _connect_each_thread(pool: Any) -> None:
    everyone = threading.Barrier(pool._max_workers)

    def connect() -> None:
        everyone.wait()  # Otherwise one thread would run every task.
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")

    for done in [pool.submit(connect) for _ in range(everyone.parties)]:
        done.result()
