"""A device that connects out to a broker, with MQTT 3.1.1 as the real ones do."""

import asyncio
import json
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from hardware.simulators.base import HOST, SimulatedHorn


class MqttDevice(SimulatedHorn):
    """`start` takes the port of a broker on loopback. To refuse is to go offline."""

    def __init__(self, topic: str, username: str = "", password: str = "") -> None:
        super().__init__()
        self.topic = topic
        self.received: list[tuple[str, str]] = []
        self._credentials = (username or None, password or None)
        self._client: Client | None = None
        self._answering: set[asyncio.Task[None]] = set()

    @property
    def subscription(self) -> str:
        raise NotImplementedError

    def perform(self, topic: str, payload: str) -> tuple[str, dict[str, Any]]:
        """The topic and the body of the reply."""
        raise NotImplementedError

    def config(self, relay: int = 1) -> dict[str, Any]:
        return {"host": HOST, "port": self.port, "tls": False, "topic": self.topic, "relay": relay}

    async def start(self, port: int = 0) -> None:
        self.port = port
        loop = asyncio.get_running_loop()
        subscribed = asyncio.Event()
        client = self._client = Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set(*self._credentials)
        client.on_connect = lambda *_: client.subscribe(self.subscription)  # type: ignore[assignment]
        client.on_subscribe = lambda *_: loop.call_soon_threadsafe(subscribed.set)  # type: ignore[assignment]
        client.on_message = lambda _, __, message: loop.call_soon_threadsafe(self._take, message)  # type: ignore[assignment]
        client.connect_async(HOST, port)
        client.loop_start()
        await subscribed.wait()

    async def stop(self) -> None:
        for task in self._answering:
            task.cancel()
        client = self._client
        if client:
            self._client = None
            client.disconnect()
            await asyncio.to_thread(client.loop_stop)

    @property
    def running(self) -> bool:
        return self._client is not None

    def publish(self, topic: str, payload: bytes, *, retain: bool = False) -> None:
        if self._client and payload:
            self._client.publish(topic, payload, retain=retain)

    def _take(self, message: Any) -> None:
        self.received.append((message.topic, message.payload.decode()))
        task = asyncio.create_task(self._answer(*self.perform(*self.received[-1])))
        self._answering.add(task)
        task.add_done_callback(self._answering.discard)

    async def _answer(self, topic: str, body: dict[str, Any]) -> None:
        self.publish(topic, await self.spoil(json.dumps(body).encode()))
