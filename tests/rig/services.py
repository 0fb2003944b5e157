"""The database and the broker under a rig, each of which can be taken away."""

import contextlib
import secrets
import shutil
import socket
import sqlite3
import subprocess
import threading
from urllib.parse import urlsplit

import psycopg

from evacportal.operations.launch.broker import EmbeddedBroker


class Redis(EmbeddedBroker):
    """The machine's own Redis, started for one rig so that it can be killed."""

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--requirepass", self.password]
        self.arguments = ["redis-server", *options, "--save", ""]
        self._spawn(stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


def broker_for(database_url):
    """SQLite goes with the embedded Valkey, and PostgreSQL with Redis."""
    return Redis() if database_url and shutil.which("redis-server") else EmbeddedBroker()


class Sqlite:
    url = ""

    def __init__(self, folder):
        self.path = folder / "evacportal.sqlite3"

    @contextlib.contextmanager
    def away(self):
        """Someone else holds the one write lock."""
        with contextlib.closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            yield

    def is_locked(self):
        with contextlib.closing(sqlite3.connect(self.path, timeout=1, isolation_level=None)) as probe:
            try:
                probe.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError:
                return True
        return False

    def close(self):
        pass


class Postgres:
    """A database of its own on the server. With `severable`, reached through a relay that can be cut."""

    def __init__(self, server_url, *, severable):
        self._server_url, self._name = server_url, f"rig_{secrets.token_hex(6)}"
        self._run(f"CREATE DATABASE {self._name}")
        server = urlsplit(server_url)
        self._relay = Relay((server.hostname, server.port or 5432)) if severable else None
        login = server.netloc.rpartition("@")[0]
        place = f"{login}@127.0.0.1:{self._relay.port}".lstrip("@") if self._relay else server.netloc
        self.url = server._replace(netloc=place, path=self._name).geturl()

    def _run(self, statement):
        with psycopg.connect(self._server_url, autocommit=True) as connection:
            connection.execute(statement)

    def away(self):
        return self._relay.cut()

    def is_locked(self):
        return False

    def close(self):
        if self._relay:
            self._relay.close()
        self._run(f"DROP DATABASE {self._name} WITH (FORCE)")


class Relay:
    def __init__(self, target):
        self._target, self._open, self._sockets = target, True, set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if not self._open:
                    near.close()
                    continue
                far = socket.create_connection(self._target)
                for source, sink in ((near, far), (far, near)):
                    source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._sockets.add(source)
                    threading.Thread(target=self._copy, args=(source, sink), daemon=True).start()

    def _copy(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)
        _hang_up(sink)
        self._sockets.discard(source)
        source.close()

    @contextlib.contextmanager
    def cut(self):
        self._open = False
        for connection in list(self._sockets):
            _hang_up(connection)
        try:
            yield
        finally:
            self._open = True

    def close(self):
        _hang_up(self._listener)
        self._listener.close()


def _hang_up(connection):
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
