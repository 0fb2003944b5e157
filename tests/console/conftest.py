import asyncio
import socket
import threading

import pytest
import uvicorn
from django.db.backends.signals import connection_created

from evacportal import asgi
from evacportal.operations.webserver import Server
from tests.rig.installation import until


class Portal:
    """The real ASGI application under uvicorn, with no worker and no broker. Its network can go silent."""

    def __init__(self):
        self.port, self.silent, self.streams = 0, False, 0

    def url(self, path="/"):
        return f"http://127.0.0.1:{self.port}{path}"

    def console(self, incident):
        return self.url(f"/incidents/{incident.pk}/")

    async def _application(self, scope, receive, send):
        async def carry(message):
            while self.silent:
                await asyncio.sleep(0.05)
            await send(message)

        streaming = scope["path"].startswith("/streams/")
        self.streams += streaming
        try:
            await asgi.application(scope, receive, carry)
        finally:
            self.streams -= streaming

    def start(self):
        listener = socket.create_server(("127.0.0.1", self.port))
        self.port = listener.getsockname()[1]
        options = {
            "interface": "asgi3",
            "lifespan": "off",
            "log_config": None,
            "timeout_graceful_shutdown": 5,
        }
        self._server = Server(uvicorn.Config(self._application, **options))
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        until(lambda: self._server.started)

    def stop(self):
        self.silent, self._server.should_exit = False, True
        self._thread.join()


@pytest.fixture
def portal(transactional_db):
    portal, opened = Portal(), set()

    def remember(connection, **_):
        opened.add(connection)

    connection_created.connect(remember)
    portal.start()
    yield portal
    portal.stop()
    until(lambda: not any(thread.name.startswith("console-poller") for thread in threading.enumerate()))
    for connection in opened:  # The application's threads would keep theirs, and the database, for ever.
        connection.inc_thread_sharing()
        connection.close()
        connection.dec_thread_sharing()
