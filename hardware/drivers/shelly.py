"""The Switch calls of Shelly Gen2 and later, whichever way they travel."""

import secrets
from abc import abstractmethod
from typing import Any

from hardware.drivers.base import DeviceError, HornDriver, HornStatus, NoAnswer
from hardware.drivers.options import Option
from hardware.drivers.wired import Wired, new_deadline, pulse_steps

RELAY = Option(
    "relay", "Relay", "number", 1, "From 1. Shelly's own API calls relay 1 switch 0.", least=1, most=8
)
NONSENSE = "The device's answer made no sense."
# Setting, its safe value, and what to do otherwise. A model that lacks a setting does not report it.
SAFE_SETTINGS = (
    ("initial_state", "off", "The horn may sound when power returns. Set the action on power-on to off."),
    ("in_mode", "detached", "The input can switch the horn on with no timer. Detach the input."),
    ("auto_on", False, "Auto-on will sound the horn again after each blast. Turn that timer off."),
    ("auto_off", False, "Auto-off may cut a long blast short. Turn that timer off."),
)


class Shelly(Wired, HornDriver):
    @abstractmethod
    async def exchange(self, frame: dict[str, Any], deadline: float) -> dict[str, Any]:
        """Send one request frame, and return the reply frame."""

    @abstractmethod
    def link_warnings(self) -> list[str]: ...

    async def pulse(self, seconds: float) -> None:
        # The result's `was_on` is the state before, so its value says nothing about this pulse.
        await self._call("Switch.Set", "was_on", on=True, toggle_after=pulse_steps(seconds, 0.01) / 100)

    async def off(self) -> None:
        await self._call("Switch.Set", "was_on", on=False)  # `toggle_after` would turn it back on.

    async def status(self) -> HornStatus:
        return HornStatus((await self._call("Switch.GetStatus", "output"))["output"] is True)

    async def inspect(self) -> HornStatus:
        sounding = (await self.status()).sounding
        settings = await self._call("Switch.GetConfig", "id")
        unsafe = [advice for name, safe, advice in SAFE_SETTINGS if settings.get(name, safe) != safe]
        return HornStatus(sounding, (*unsafe, *self.link_warnings()))

    async def _call(self, method: str, expected: str, **params: Any) -> dict[str, Any]:
        # Random, because other processes' replies arrive on the same topic.
        number = secrets.randbelow(2**31 - 1) + 1
        frame = {"id": number, "method": method, "params": {"id": self.config["relay"] - 1, **params}}
        reply = await self.exchange(frame, new_deadline())
        if isinstance(error := reply.get("error"), dict):
            # Only its number: the device's own words could be anything, and they would enter the trail.
            code = error.get("code")
            if code == -105:
                raise DeviceError(f"The device has no relay {self.config['relay']}.")
            raise DeviceError(f"The device refused the command (error {code if type(code) is int else '?'}).")
        result = reply.get("result")
        if reply.get("id") != number or not isinstance(result, dict) or expected not in result:
            raise NoAnswer(NONSENSE)
        return result
