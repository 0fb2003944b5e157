"""What the simulators receive, as server-sent events. With nobody watching or nothing sounding it is idle."""

import asyncio
import base64
import json
import time
from collections import defaultdict
from typing import Any

from hardware.simulators.base import SimulatedHorn
from hardware.simulators.client import QUIET_SECONDS
from hardware.simulators.gateway import Packet

BATCH_SECONDS = 0.08
MOST_BEHIND_BYTES = 1_000_000
# A stream ends at a quiet moment after this, and the browser's reconnection checks the user's roles again.
STREAM_SECONDS = 60
LONGEST_STREAM_SECONDS = 900


def horn_event(name: str, horn: SimulatedHorn) -> dict[str, Any]:
    now = time.monotonic()
    blasts = horn.blasts()
    recent = [[blast.start, min(blast.end, now + 3600)] for blast in blasts[-20:] if now - blast.end < 600]
    return {"device": name, "now": now, "fault": horn.fault, "blasts": recent}


class Feed:
    def __init__(self) -> None:
        self._watchers: dict[asyncio.StreamWriter, set[str]] = {}
        self._audio: dict[str, list[Packet]] = defaultdict(list)
        self._last_sent: dict[asyncio.StreamWriter, float] = {}

    async def serve(
        self,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        names: set[str],
        horns: list[dict[str, Any]],
    ) -> None:
        began = self._last_sent[writer] = time.monotonic()
        self._watchers[writer] = names
        writer.write(_event("hello", {"now": began}) + b"".join(_event("horn", horn) for horn in horns))
        try:
            while time.monotonic() - began < LONGEST_STREAM_SECONDS:
                try:
                    await asyncio.wait_for(reader.read(1), QUIET_SECONDS)
                    return
                except TimeoutError:
                    now = time.monotonic()
                    if now - began > STREAM_SECONDS and now - self._last_sent[writer] > QUIET_SECONDS:
                        return
                    writer.write(b":\n\n")
        finally:
            del self._watchers[writer], self._last_sent[writer]

    def horn_changed(self, name: str, horn: SimulatedHorn) -> None:
        if self._watchers:
            # A moment later, so that the other horns of the same order are answered first.
            asyncio.get_running_loop().call_later(0.01, lambda: self._send("horn", horn_event(name, horn)))

    def packet_arrived(self, name: str, packet: Packet) -> None:
        if any(name in names for names in self._watchers.values()):
            if not self._audio:
                asyncio.get_running_loop().call_later(BATCH_SECONDS, self._flush_audio)
            self._audio[name].append(packet)

    def _flush_audio(self) -> None:
        for name, packets in self._audio.items():
            pcm = base64.b64encode(b"".join(packet.pcm for packet in packets)).decode()
            self._send("audio", {"device": name, "at": packets[0].at, "pcm": pcm})
        self._audio.clear()

    def _send(self, kind: str, data: dict[str, Any]) -> None:
        event = _event(kind, data)
        for writer, names in self._watchers.items():
            if data["device"] in names and not writer.is_closing():
                self._last_sent[writer] = time.monotonic()
                writer.write(event)
                if writer.transport.get_write_buffer_size() > MOST_BEHIND_BYTES:
                    writer.transport.abort()


def _event(kind: str, data: dict[str, Any]) -> bytes:
    return f"event: {kind}\ndata: {json.dumps(data)}\n\n".encode()
