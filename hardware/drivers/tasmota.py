"""Tasmota 13.3.0.3 and later, through an MQTT broker. Its replies carry no request id."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from hardware.drivers.base import DeviceError, HornStatus
from hardware.drivers.mqtt import BROKER_OPTIONS, MqttHorn
from hardware.drivers.options import Option
from hardware.drivers.wired import new_deadline, pulse_steps

OLDEST_FIRMWARE = (13, 3, 0, 3)
TOO_OLD = "The firmware has no TimedPower command. Update it to Tasmota 13.4 or later."


class Tasmota(MqttHorn):
    label = "Tasmota, over MQTT"
    about = "A relay with Tasmota 13.4 or later that connects out to your broker."
    options = (
        *BROKER_OPTIONS,
        # A device obeys everything under cmnd/TOPIC/, its group topic and its fallback topic, so each of
        # those would be another name for somebody's horn.
        Option(
            "topic",
            "Topic",
            "text",
            help="The device's own topic, not a group or fallback one: letters, digits, - _ and . only.",
            pattern=r"(?a)(?!(tasmotas|sonoffs|DVES_\w+_fb)$)[\w.-]+",
        ),
        Option("relay", "Relay", "number", 1, "From 1.", least=1, most=32),  # 0 would drive every relay.
    )

    @classmethod
    def claims(cls, config: Mapping[str, Any], address: str) -> list[str]:
        return [f"mqtt {address} cmnd/{config['topic']} {config['relay']}"]

    @property
    def reply_topics(self) -> str:
        return f"stat/{self.config['topic']}/+"

    async def pulse(self, seconds: float) -> None:
        reply = await self._command(
            f"TimedPower{self.config['relay']}",
            str(pulse_steps(seconds, 0.05) * 50),  # Never empty, which would delete the off timer.
            lambda body: self._power(body) == "ON" or body.get("Command") == "Unknown",
        )
        if self._power(reply) != "ON":
            raise DeviceError(TOO_OLD)

    async def off(self) -> None:
        await self._command(f"Power{self.config['relay']}", "OFF", lambda body: self._power(body) == "OFF")

    async def status(self) -> HornStatus:
        # Never `Power`: asking with it restarts a PulseTime timer, and its reply could pass for a pulse's.
        power = self._power(await self._section("Status", "11", "StatusSTS"))
        if power is None:
            raise DeviceError(f"The device has no relay {self.config['relay']}.")
        return HornStatus({"ON": True, "OFF": False}.get(str(power)))

    async def inspect(self) -> HornStatus:
        sounding = (await self.status()).sounding
        timer = f"PulseTime{self.config['relay']}"
        general = await self._section("Status", "", "Status")
        firmware = await self._section("Status", "2", "StatusFWR")
        version = re.match(r"[0-9]{1,4}(\.[0-9]{1,4})*", str(firmware.get("Version")))
        warnings = []
        if version and tuple(map(int, version[0].split("."))) < OLDEST_FIRMWARE:
            warnings.append(TOO_OLD)
        if general.get("PowerOnState") != 0:
            warnings.append("A power dip during a blast can leave the horn on. Set PowerOnState 0.")
        # One binary digit for each relay, with relay 1 last.
        if str(general.get("PowerLock"))[::-1].startswith("1", self.config["relay"] - 1):
            warnings.append(f"The relay is locked, and cannot sound. Set PowerLock{self.config['relay']} 0.")
        for name in ("PowerRetain", "ButtonRetain", "SwitchRetain"):
            if general.get(name):
                warnings.append(f"A retained message can switch the horn on at a reconnection. Set {name} 0.")
        if (await self._section(timer, "", timer)).get("Set"):
            warnings.append(f"PulseTime can cut a blast short. Set {timer} 0.")
        return HornStatus(sounding, (*warnings, *self.broker_warnings()))

    def _power(self, body: dict[str, Any]) -> Any:
        relay = self.config["relay"]
        return body.get(f"POWER{relay}", body.get("POWER") if relay == 1 else None)

    async def _section(self, command: str, payload: str, key: str) -> dict[str, Any]:
        return (await self._command(command, payload, lambda body: isinstance(body.get(key), dict)))[key]

    async def _command(
        self, command: str, payload: str, answers: Callable[[dict[str, Any]], bool]
    ) -> dict[str, Any]:
        topic = f"cmnd/{self.config['topic']}/{command}"
        deadline = new_deadline()
        return await self.request(topic, payload, answers, deadline)
