"""A Waveshare Modbus relay board."""

import asyncio
import struct
from typing import Any

from hardware.drivers.modbus import READ_COILS, READ_REGISTERS, REFUSED, WRITE_COIL, crc, frame
from hardware.simulators.base import HOST, ListeningHorn

RELAYS = 32
BAD_FUNCTION = 1
BAD_ADDRESS = 2
BAD_VALUE = 3


class WaveshareBoard(ListeningHorn):
    driver = "waveshare"

    def __init__(self, framing: str = "rtu", *, keep: int | None = None) -> None:
        super().__init__(keep=keep)
        self.framing = framing
        self.linked: set[int] = set()  # Relays in linkage mode, which echo and do not switch.
        self.answers_reads = True
        self.last_frame = b""

    def config(self, relay: int = 1) -> dict[str, Any]:
        return {"host": HOST, "port": self.port, "relay": relay, "framing": self.framing}

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        request = self.last_frame = await reader.readexactly(8 if self.framing == "rtu" else 12)
        if self.framing == "rtu":
            transaction = 0
            body = request[:6]
            sound = request[6:] == crc(request[:6])
        else:
            transaction = int.from_bytes(request[:2])
            body = request[6:]
            sound = request[2:6] == b"\0\0\0\6"
        if not sound or body[0] != 1:
            return
        result = self._perform(*struct.unpack(">BHH", body[1:]))
        if body[1] == WRITE_COIL or self.answers_reads:
            reply = bytes([1, body[1] | REFUSED, result]) if isinstance(result, int) else body[:2] + result
            writer.write(await self.spoil(frame(self.framing, reply, transaction)))

    def _perform(self, function: int, address: int, value: int) -> bytes | int:
        """The reply's data, or an exception code."""
        page = address >> 8
        relay = (address & 0xFF) + 1
        if function == WRITE_COIL:
            return self._write(page, relay, value) or struct.pack(">HH", address, value)
        if function not in {READ_COILS, READ_REGISTERS}:
            return BAD_FUNCTION
        if page != (0 if function == READ_COILS else 0x10) or not 0 < value <= RELAYS + 1 - relay:
            return BAD_ADDRESS
        relays = range(relay, relay + value)
        if function == READ_COILS:
            self.receive("status", relay)
            bits = sum(self.is_on(each) << place for place, each in enumerate(relays))
            data = bits.to_bytes((value + 7) // 8, "little")
        else:
            data = b"".join(int(each in self.linked).to_bytes(2) for each in relays)
        return bytes([len(data)]) + data

    def _write(self, page: int, relay: int, value: int) -> int:
        obey = relay not in self.linked
        if relay > RELAYS or page not in {0, 2, 4}:
            return BAD_ADDRESS
        if page == 2:
            self.receive("pulse", relay, value / 10, obey=obey)
        elif page == 0 and value == 0:
            self.receive("off", relay, obey=obey)
        elif page == 4 or value == 0xFF00:  # "Flash off" ends with the relay on.
            self.receive("latch", relay, obey=obey)
        else:
            return BAD_VALUE
        return 0
