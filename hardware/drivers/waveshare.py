"""Waveshare Modbus relay boards, whose "flash on" command is a pulse that the board times itself."""

import asyncio
import struct
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hardware.drivers import modbus
from hardware.drivers.base import DeviceError, HornDriver, HornStatus, NoAnswer
from hardware.drivers.options import HOST, Option, port
from hardware.drivers.wired import Wired, new_deadline, pulse_steps

FLASH_ON = 0x0200
CONTROL_MODE = 0x1000
STEP_SECONDS = 0.1
# The pause before a read-back lets the relay settle, and lets every other horn's pulse go first.
SETTLE_SECONDS = 0.03
QUESTION_SECONDS = 0.25


class Waveshare(Wired, HornDriver):
    label = "Waveshare Modbus relay board"
    about = "An Ethernet relay board on a network that the portal can reach."
    options = (
        HOST,
        port(4196, "4196 as the board leaves the factory; 502 once it is set to Modbus TCP."),
        Option("relay", "Relay", "number", 1, "As printed on the board, from 1.", least=1, most=32),
        Option(
            "framing",
            "Framing",
            "choice",
            "rtu",
            choices=(("rtu", "RTU over TCP (the factory setting)"), ("tcp", "Modbus TCP")),
        ),
        Option("unit_id", "Modbus address", "number", 1, "1 unless it was changed.", least=1, most=255),
    )
    _link: modbus.BoardConnection | None = None

    @classmethod
    def claims(cls, config: Mapping[str, Any], address: str) -> list[str]:
        # Not the Modbus address: a board may answer to more than one.
        return [f"modbus {address} {config['port']} {config['relay']}"]

    async def pulse(self, seconds: float) -> None:
        steps = pulse_steps(seconds, STEP_SECONDS)
        began = time.monotonic()
        limit = new_deadline()
        await self._write(FLASH_ON, steps)
        await self._read_back(min(began + (steps - 1) * STEP_SECONDS, limit, _soon()))

    async def _read_back(self, deadline: float) -> None:
        """A relay in linkage mode echoes and does not switch. The pulse must still be running at `deadline`.

        With no answer, the echo is believed. One "off" may be a slow relay, and leaves it unknown; two are
        sure.
        """
        offs = 0
        with suppress(DeviceError):
            while offs < 2 and time.monotonic() + SETTLE_SECONDS < deadline:
                await asyncio.sleep(SETTLE_SECONDS)
                if await self._is_on(deadline):
                    return
                offs += 1
        if offs == 1:
            raise NoAnswer("The board answered, and its relay was not seen to switch.")
        if offs:
            raise DeviceError("The board answered and the relay did not switch. It may be in linkage mode.")

    async def off(self) -> None:
        await self._write(0, 0)

    async def status(self) -> HornStatus:
        return HornStatus(await self._is_on(new_deadline()))

    async def inspect(self) -> HornStatus:
        sounding = (await self.status()).sounding
        try:
            mode = await self._ask(modbus.READ_REGISTERS, CONTROL_MODE, _soon())
        except DeviceError:
            return HornStatus(sounding)  # A board with no inputs has no control modes.
        if len(mode) == 2 and any(mode):
            return HornStatus(sounding, ("The relay follows its input. Set its control mode to normal.",))
        return HornStatus(sounding)

    async def prepare(self) -> None:
        with suppress(DeviceError):
            await self._board().connect_ahead(new_deadline())

    async def close(self) -> None:
        if self._link:
            self._link.leave(self)
            self._link = None

    async def _is_on(self, deadline: float) -> bool:
        coils = await self._ask(modbus.READ_COILS, 0, deadline)
        if len(coils) != 1:
            raise NoAnswer(modbus.NONSENSE)
        return bool(coils[0] & 1)

    async def _write(self, base: int, value: int) -> None:
        request = self._request(modbus.WRITE_COIL, base, value)
        await self._board().command(self.config["framing"], request, new_deadline())

    async def _ask(self, function: int, base: int, deadline: float) -> bytes:
        return await self._board().ask(self.config["framing"], self._request(function, base, 1), deadline)

    def _request(self, function: int, base: int, value: int) -> bytes:
        return struct.pack(">BBHH", self.config["unit_id"], function, base + self.config["relay"] - 1, value)

    def _board(self) -> modbus.BoardConnection:
        self._link = modbus.link_to(self.endpoint())
        self._link.users.add(self)
        return self._link


def _soon() -> float:
    return time.monotonic() + QUESTION_SECONDS
