"""One clean MQTT 5 connection, shared by the horns on a broker. It never reconnects and never resends."""

import asyncio
import json
import secrets
import socket
import ssl
import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from hardware.drivers.base import DeviceError
from hardware.drivers.wired import unreachable

EXPIRY_SECONDS = 2
CONNECT_SECONDS = 3
IDLE_SECONDS = 15  # Well inside the keep-alive, so no ping is ever due.
LARGEST_PACKET = 65536

Listener = Callable[[dict[str, Any]], None]


@dataclass(frozen=True)
class Broker:
    address: str
    port: int
    host: str  # What its certificate must be for.
    tls: bool
    ca_certificate: str
    username: str
    password: str = field(repr=False)


class Session:
    """paho connects in a thread, since that blocks. After that it runs on the loop and writes at once."""

    def __init__(self, broker: Broker) -> None:
        self.users: set[object] = set()
        self.listeners: dict[str, set[Listener]] = defaultdict(set)
        self.ended: DeviceError | None = None
        self._loop = asyncio.get_running_loop()
        self._client: Any = None
        self._connected = asyncio.Event()
        self._subscribed: dict[str, asyncio.Event] = {}
        self._subscribing: dict[int, str] = {}
        self._denied: set[str] = set()
        self._timer = self._end_after(CONNECT_SECONDS, "The broker could not be reached in time.")
        threading.Thread(target=self._dial, args=(broker,), name="mqtt-connect", daemon=True).start()

    async def listen(self, topics: str) -> None:
        """Return once the broker will pass on these topics."""
        await self._connected.wait()
        if not self.ended:
            if topics not in self._subscribed:
                self._subscribed[topics] = asyncio.Event()
                self._subscribing[self._client.subscribe(topics, qos=0)[1]] = topics
            self._keep_alive()
            await self._subscribed[topics].wait()
        if self.ended:
            raise DeviceError(str(self.ended))
        if topics in self._denied:
            raise DeviceError("The broker does not let this user read the device's answers. Check its ACL.")

    def publish(self, topic: str, payload: str) -> None:
        self._client.publish(topic, payload, qos=0, retain=False, properties=self._expiry)
        if self._client.want_write():  # What could not be written now must not be written later.
            self.end("The link to the broker has stalled.")

    def leave(self, user: object) -> None:
        self.users.discard(user)
        if not self.users:
            self.end()

    def end(self, why: str = "The connection to the broker was lost.") -> None:
        if self.ended:
            return
        self.ended = DeviceError(why)
        self._timer.cancel()
        for event in [self._connected, *self._subscribed.values()]:
            event.set()
        if self._client:
            self._loop.remove_reader(self._descriptor)
            _hang_up(self._client)

    def _keep_alive(self) -> None:
        self._timer.cancel()
        self._timer = self._end_after(IDLE_SECONDS, "The connection to the broker was idle.")

    def _end_after(self, seconds: float, why: str) -> asyncio.TimerHandle:
        return self._loop.call_later(seconds, self.end, why)

    def _dial(self, broker: Broker) -> None:
        with suppress(RuntimeError):  # The loop has closed, so nobody is waiting.
            try:
                client, self._expiry = _connect(broker)
            except ssl.SSLCertVerificationError as error:
                why = f"The broker's certificate is not trusted: {error.verify_message}"
            except ssl.SSLError:
                why = "TLS with the broker failed. Check its port, and whether it uses TLS."
            except OSError as error:
                why = str(unreachable("broker", error))
            else:
                self._loop.call_soon_threadsafe(self._adopt, client)
                return
            self._loop.call_soon_threadsafe(self.end, why)

    def _adopt(self, client: Any) -> None:
        if self.ended or client.socket() is None:
            _hang_up(client)
            self.end()
            return
        self._client = client
        self._descriptor = client.socket().fileno()
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message
        client.on_socket_close = self._on_socket_close
        self._loop.add_reader(self._descriptor, self._read)

    def _read(self) -> None:
        try:
            self._client.loop_read()
            # TLS may hold whole packets that the selector knows nothing of.
            while isinstance(connection := self._client.socket(), ssl.SSLSocket) and connection.pending():
                self._client.loop_read()
        except Exception:
            self.end("The broker's answer made no sense. Check its port, and that it speaks MQTT 5.")

    def _on_socket_close(self, *_: Any) -> None:
        if not self.ended:
            self._loop.remove_reader(self._descriptor)
            self._client.on_socket_close = None
            self.end("The broker closed the connection.")

    def _on_connect(self, _client: Any, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        if reason.is_failure:
            self.end(f"The broker refused the sign-in: {str(reason).lower()}.")
        self._connected.set()

    def _on_subscribe(self, _client: Any, _data: Any, number: int, reasons: Any, _properties: Any) -> None:
        topics = self._subscribing.pop(number)
        if reasons[0].is_failure:
            self._denied.add(topics)
        self._subscribed[topics].set()

    def _on_message(self, _client: Any, _data: Any, message: Any) -> None:
        try:
            body = json.loads(message.payload)
        except (ValueError, RecursionError):
            return
        if isinstance(body, dict) and not message.retain:  # A retained message answers an earlier question.
            parent = message.topic.rpartition("/")[0]
            for listener in [*self.listeners.get(message.topic, ()), *self.listeners.get(f"{parent}/+", ())]:
                listener(body)


def _connect(broker: Broker) -> tuple[Any, Any]:
    from paho.mqtt.client import Client, MQTTv5
    from paho.mqtt.enums import CallbackAPIVersion
    from paho.mqtt.packettypes import PacketTypes
    from paho.mqtt.properties import Properties

    identifier = f"evacportal-{secrets.token_hex(6)}"
    client = Client(CallbackAPIVersion.VERSION2, identifier, protocol=MQTTv5, reconnect_on_failure=False)
    client.connect_timeout = CONNECT_SECONDS
    if broker.username:
        client.username_pw_set(broker.username, broker.password)
    if broker.tls:
        client.tls_set_context(tls_context(broker.host, broker.ca_certificate))
    client.on_socket_open = lambda _client, _data, connection: _tune(connection)
    limits = Properties(PacketTypes.CONNECT)
    expiry = Properties(PacketTypes.PUBLISH)
    limits.MaximumPacketSize = LARGEST_PACKET
    expiry.MessageExpiryInterval = EXPIRY_SECONDS
    client.connect(broker.address, broker.port, keepalive=60, clean_start=True, properties=limits)
    return client, expiry


def _tune(connection: Any) -> None:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # The kernel gives up on a command when the broker would.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, EXPIRY_SECONDS * 1000)


def _hang_up(client: Any) -> None:
    # Break the reference cycle, so each poll's event loop is freed now.
    client.on_connect = client.on_subscribe = client.on_message = client.on_socket_close = None
    connection = client.socket()
    if connection:
        if not client.want_write():
            client.disconnect()
        connection.close()


class _NamedContext(ssl.SSLContext):
    """paho is given the address that was checked, and the certificate is for the name."""

    name: str

    def wrap_socket(self, sock: socket.socket, **options: Any) -> ssl.SSLSocket:  # type: ignore[override]
        options["server_hostname"] = self.name
        return super().wrap_socket(sock, **options)


@lru_cache(maxsize=64)
def tls_context(name: str, ca_certificate: str) -> ssl.SSLContext:
    context = _NamedContext(ssl.PROTOCOL_TLS_CLIENT)
    context.name = name
    if ca_certificate:
        context.load_verify_locations(cadata=ca_certificate)
    else:
        context.load_default_certs()
    return context


_sessions: WeakValueDictionary[tuple[asyncio.AbstractEventLoop, Broker], Session] = WeakValueDictionary()


def session_with(broker: Broker) -> Session:
    key = (asyncio.get_running_loop(), broker)
    session = _sessions.get(key)
    if session is None or session.ended:
        session = _sessions[key] = Session(broker)
    return session
