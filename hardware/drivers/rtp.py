"""Radio over IP: G.711 in RTP (RFC 3550, 3551), unicast or multicast, paced in real time."""

import asyncio
import math
import secrets
import socket
import struct
import time
from collections.abc import Callable, Mapping
from functools import lru_cache
from ipaddress import IPv4Address, ip_address
from typing import Any

from evacportal.common.networks import literal
from hardware.drivers import g711
from hardware.drivers.base import ChannelDriver, Check, DeviceError
from hardware.drivers.options import HOST, Option, port, refuse
from hardware.drivers.wired import Wired, family_of, unreachable

RATE = 8000
PACKET_SAMPLES = 160
PACKET_SECONDS = PACKET_SAMPLES / RATE
PCM_BYTES = 2 * PACKET_SAMPLES
HEADER = struct.Struct(">BBHII")
BEHIND_SECONDS = 0.5
# Streams keep to a common beat, so that a worker wakes once for many of them. It moves each by up to 5 ms.
BEAT_SECONDS = PACKET_SECONDS / 2
# A host rate-limits ICMP "port unreachable": Linux sends six, and then one a second.
LOST_PACKETS = 5


class Rtp(Wired, ChannelDriver):
    label = "Radio gateway (RTP with G.711)"
    about = "A radio-over-IP gateway that takes plain RTP, by unicast or multicast."
    takes_multicast = True
    options = (
        HOST,
        port(None, "The UDP port on which the gateway listens."),
        Option(
            "codec", "Codec", "choice", "pcmu", choices=(("pcmu", "G.711 µ-law"), ("pcma", "G.711 A-law"))
        ),
        Option(
            "lead_in_ms",
            "Lead-in (ms)",
            "number",
            300,
            "Time for the transmitter to key before the audio. Raise it if the first word is clipped.",
            most=2000,
        ),
        Option(
            "lead_in_hz",
            "Lead-in tone (Hz)",
            "number",
            0,
            "0 sends silence. A gateway that keys on audio level needs a tone, from 300 to 3400 Hz.",
            most=3400,
        ),
        Option("tail_ms", "Tail (ms)", "number", 100, "Silence that keeps the last word whole.", most=2000),
        Option("ttl", "Multicast TTL", "number", 16, "How many routers multicast may cross.", most=255),
        Option(
            "interface",
            "Multicast interface",
            "text",
            "",
            "This server's IPv4 address on the radio network. Leave it empty to follow the routing table.",
        ),
    )

    def __init__(self, wiring: Mapping[str, Any]) -> None:
        super().__init__(wiring)
        self._lead_packets = math.ceil(self.config["lead_in_ms"] / 20)
        self._tail_packets = math.ceil(self.config["tail_ms"] / 20)
        self.lead_in = self._lead_packets * PACKET_SECONDS
        self.tail = self._tail_packets * PACKET_SECONDS
        self._source, self._sequence, self._epoch = struct.unpack(">IHI", secrets.token_bytes(10))
        self._refused_last = False

    @classmethod
    def check(cls, config: dict[str, Any]) -> None:
        if 0 < config["lead_in_hz"] < 300:
            raise refuse("lead_in_hz", "A radio passes 300 to 3400 Hz. Use 0 for silence.")
        if config["interface"]:
            if not isinstance(interface := literal(config["interface"]), IPv4Address):
                raise refuse("interface", "This must be an IPv4 address of this server.")
            config["interface"] = str(interface)

    @classmethod
    def claims(cls, config: Mapping[str, Any], address: str) -> list[str]:
        return [f"rtp {address} {config['port']}"]

    async def transmit(self, pcm: bytes, progress: Callable[[float], None]) -> None:
        try:
            with self._open() as connection:
                await self._stream(connection, self._framed(pcm), len(pcm) // 2 / RATE, progress)
        except OSError as error:
            raise unreachable("gateway", error) from None

    def check_in_silence(self) -> Check:
        try:
            self.check_route()
        except DeviceError as error:
            return Check(False, str(error))
        detail = (
            "There is a route to the gateway. RTP gives no receipt: send a test tone and listen on a radio."
        )
        return Check(None, detail, self.warnings())

    def check_route(self) -> None:
        """All that can be learnt in silence, since any packet may key the transmitter."""
        try:
            self._open().close()
        except OSError as error:
            raise unreachable("gateway", error) from None

    def warnings(self) -> tuple[str, ...]:
        if self.config["lead_in_ms"] or self._wiring["simulated"]:
            return ()
        return ("There is no lead-in, so the transmitter may clip the start of a signal.",)

    def _framed(self, pcm: bytes) -> bytes:
        """With its lead-in and tail, in whole packets."""
        padding = -len(pcm) % PCM_BYTES + self._tail_packets * PCM_BYTES
        return b"".join([tone(self.config["lead_in_hz"], self.lead_in), pcm, bytes(padding)])

    async def _stream(
        self, connection: socket.socket, pcm: bytes, seconds: float, progress: Callable[[float], None]
    ) -> None:
        codec = self.config["codec"]
        count = len(pcm) // PCM_BYTES
        kind = g711.PAYLOAD_TYPES[codec]
        began = round(time.monotonic() / BEAT_SECONDS) * BEAT_SECONDS
        lost = 0
        first_stamp = self._epoch + int(began * RATE)  # The RTP clock runs on between transmissions.
        # After a failed transmission that limit may be spent, so one ICMP error is enough.
        too_many = 1 if self._refused_last else min(LOST_PACKETS, count // 2 + 1)
        for index in range(count):
            if time.monotonic() - began - index * PACKET_SECONDS > BEHIND_SECONDS:
                raise DeviceError("The server fell behind, and the transmission was cut.")
            self._sequence = (self._sequence + 1) & 0xFFFF
            stamp = (first_stamp + index * PACKET_SAMPLES) & 0xFFFFFFFF
            header = HEADER.pack(0x80, kind if index else kind | 0x80, self._sequence, stamp, self._source)
            # A packet at a time: encoding a long message at once would hold up every other output.
            payload = g711.encode(pcm[index * PCM_BYTES : (index + 1) * PCM_BYTES], codec)
            lost += _send(connection, header + payload)
            self._refused_last = lost >= too_many
            if self._refused_last:
                raise DeviceError("The gateway is not taking the audio. Check that it is on and listening.")
            if self._lead_packets <= index < count - self._tail_packets:
                progress(min((index + 1 - self._lead_packets) * PACKET_SECONDS, seconds))
            await asyncio.sleep(began + (index + 1) * PACKET_SECONDS - time.monotonic())

    def _open(self) -> socket.socket:
        endpoint = self.endpoint()
        connection = socket.socket(family_of(endpoint[0]), socket.SOCK_DGRAM)
        try:
            connection.setblocking(False)
            if connection.family == socket.AF_INET6:
                connection.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, self.config["ttl"])
            else:
                connection.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, 0xB8)  # Expedited forwarding.
                if ip_address(endpoint[0]).is_multicast:
                    interface = socket.inet_aton(self.config["interface"] or "0.0.0.0")
                    connection.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, self.config["ttl"])
                    connection.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
            # Connected, so that ICMP "port unreachable" comes back as an error.
            connection.connect(endpoint)
        except OSError:
            connection.close()
            raise
        return connection


@lru_cache(maxsize=32)
def tone(hertz: float, seconds: float) -> bytes:
    """PCM that fades in and out, so that it does not click. 0 Hz is silence."""
    count = round(seconds * RATE)
    turn = math.tau * hertz / RATE
    if not hertz:
        return bytes(2 * count)
    samples = [int(200 * min(at, count - 1 - at, 40) * math.sin(turn * at)) for at in range(count)]
    return struct.pack(f"<{count}h", *samples)


def _send(connection: socket.socket, packet: bytes) -> bool:
    """Whether a packet was lost. An error is usually about the one before, and this one has yet to go."""
    for attempt in range(2):
        try:
            connection.send(packet)
        except OSError:
            continue
        return attempt > 0
    return True
