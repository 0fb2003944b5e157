"""A Shelly of Gen2 or later, over HTTP or MQTT."""

import asyncio
import base64
import hashlib
import json
import re
import secrets
from typing import Any
from urllib.request import parse_http_list, parse_keqv_list

from hardware.simulators.base import HOST, ListeningHorn, SimulatedHorn
from hardware.simulators.mqtt import MqttDevice

RELAYS = 4
REALM = "shellypro4pm-000000000000"
NONCE_TABLE = 32


class ShellySwitches:
    def __init__(self, horn: SimulatedHorn) -> None:
        self.settings = {"in_mode": "detached", "initial_state": "off", "auto_on": False, "auto_off": False}
        self._horn = horn

    def call(self, frame: dict[str, Any]) -> dict[str, Any]:
        params = frame["params"]
        reply = {"id": frame["id"], "src": REALM, "dst": frame.get("src")}
        relay = params["id"] + 1
        if not 1 <= relay <= RELAYS:
            return reply | {
                "error": {"code": -105, "message": f"Argument 'id', value {relay - 1} not found!"}
            }
        was_on = self._horn.is_on(relay)
        if frame["method"] == "Switch.Set":
            seconds = params.get("toggle_after", 0)
            # With a timer, "off" ends on; without one, "on" does.
            kind = "latch" if params["on"] != bool(seconds) else "pulse" if seconds else "off"
            self._horn.receive(kind, relay, seconds)
            return reply | {"result": {"was_on": was_on}}
        self._horn.receive("status", relay)
        result = self.settings if frame["method"] == "Switch.GetConfig" else {"output": was_on}
        return reply | {"result": {"id": relay - 1, **result}}


class ShellyOverHttp(ListeningHorn):
    """Strict as firmware 2.0 is reported to be: `nc` must rise, and the table of nonces can fill."""

    driver = "shelly_http"

    def __init__(self, password: str = "") -> None:
        super().__init__()
        self.switches = ShellySwitches(self)
        self.password = password
        self.nonces: dict[str, int] = {}  # The last count seen with each. Clear it to expire them.
        self.error_status = 200
        self.busy = False

    def config(self, relay: int = 1) -> dict[str, Any]:
        return {"host": HOST, "port": self.port, "relay": relay}

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        headers = {name.lower(): value for name, value in re.findall(r"\r\n([\w-]+): ([^\r]*)", head)}
        request = await reader.readexactly(int(headers.get("content-length", 0)))
        open_to_all = b'"Shelly.GetDeviceInfo"' in request
        status, extra = (200, "") if open_to_all else self._admit(headers.get("authorization", ""))
        body = ""
        if open_to_all:
            body = json.dumps({"id": json.loads(request)["id"], "result": {"auth_en": bool(self.password)}})
        elif status == 200:
            reply = self.switches.call(json.loads(request))
            status = self.error_status if "error" in reply else 200
            body = json.dumps(reply)
        response = f"HTTP/1.1 {status} -\r\n{extra}Content-Length: {len(body)}\r\n\r\n{body}"
        writer.write(await self.spoil(response.encode()))

    def _admit(self, authorization: str) -> tuple[int, str]:
        given = parse_keqv_list(parse_http_list(authorization.removeprefix("Digest ")))
        if self.busy:
            return 429, ""
        if not self.password:
            return 200, ""
        last = self.nonces.get(given.get("nonce", ""))
        if last is not None and int(given["nc"], 16) > last and given["response"] == self._digest(given):
            self.nonces[given["nonce"]] = int(given["nc"], 16)
            return 200, ""
        if len(self.nonces) >= NONCE_TABLE:
            return 429, ""
        nonce = base64.b64encode(secrets.token_bytes(16)).decode()
        self.nonces[nonce] = 0
        stale = ", stale=true" if given and last is None else ""
        challenge = f'Digest qop="auth", realm="{REALM}", nonce="{nonce}", algorithm=SHA-256{stale}'
        return 401, f"WWW-Authenticate: {challenge}\r\n"

    def _digest(self, given: dict[str, str]) -> str:
        def hashed(*parts: str) -> str:
            return hashlib.sha256(":".join(parts).encode()).hexdigest()

        who = hashed("admin", REALM, self.password)
        what = hashed("POST", "/rpc")
        return hashed(who, given["nonce"], given["nc"], given["cnonce"], "auth", what)


class ShellyOverMqtt(MqttDevice):
    driver = "shelly_mqtt"

    def __init__(self, topic: str, username: str = "", password: str = "") -> None:
        super().__init__(topic, username, password)
        self.switches = ShellySwitches(self)

    @property
    def subscription(self) -> str:
        return f"{self.topic}/rpc"

    def perform(self, topic: str, payload: str) -> tuple[str, dict[str, Any]]:
        frame = json.loads(payload)
        return f"{frame['src']}/rpc", self.switches.call(frame)
