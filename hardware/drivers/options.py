"""What a driver can be told. One declaration gives the API's checks, the admin form and the schema."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from evacportal.common.errors import Invalid
from evacportal.common.networks import normal_host


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    kind: Literal["host", "number", "choice", "flag", "text", "lines", "secret"]
    default: Any = None  # None means that it must be given.
    help: str = ""
    least: int = 0
    most: int = 200  # The largest number, or the longest text.
    choices: tuple[tuple[str, str], ...] = ()
    pattern: str = ""  # What text must match; `help` says it in words.

    def read(self, value: Any) -> Any:
        if value is None or value == "":
            if self.default is None:
                raise Invalid("This is required.")
            return self.default
        if self.kind == "number":
            return self._number(value)
        if self.kind == "flag":
            if not isinstance(value, bool):
                raise Invalid("This must be true or false.")
            return value
        return self._text(value)

    def schema(self) -> dict[str, Any]:
        shape: dict[str, Any] = {"description": f"{self.label}. {self.help}".strip()}
        if self.kind == "number":
            return shape | {"type": "integer", "minimum": self.least, "maximum": self.most}
        if self.kind == "flag":
            return shape | {"type": "boolean"}
        if self.kind == "choice":
            return shape | {"type": "string", "enum": list(dict(self.choices))}
        return shape | {"type": "string", "maxLength": self.most, "writeOnly": self.kind == "secret"}

    def _number(self, value: Any) -> int:
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,9}", value.strip()):
            value = int(value)
        if type(value) not in {int, float} or not self.least <= value <= self.most or value % 1:
            raise Invalid(f"This must be a whole number from {self.least} to {self.most}.")
        return int(value)

    def _text(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.most:
            raise Invalid(f"This must be text of at most {self.most} characters.")
        if self.kind != "secret":
            value = "\n".join(value.strip().splitlines())
        if not (value.replace("\n", "") if self.kind == "lines" else value).isprintable():
            raise Invalid("This holds a character that cannot be printed.")
        if self.kind == "choice":
            if value.lower() not in dict(self.choices):
                raise Invalid(f"This must be {' or '.join(dict(self.choices))}.")
            return value.lower()
        if self.pattern and not re.fullmatch(self.pattern, value):
            raise Invalid(f"This is not valid. {self.help}")
        return normal_host(value) if self.kind == "host" else value


HOST = Option("host", "Address", "host", most=253, help="An IP address is best: give the device a fixed one.")


def port(default: int | None, help: str = "") -> Option:
    return Option("port", "Port", "number", default, help, least=1, most=65535)


def read_all(options: Sequence[Option], given: Any) -> dict[str, Any]:
    """Every option's value, with defaults filled in. Every fault is reported at once."""
    if not isinstance(given, Mapping) or len(given) > 50:
        raise Invalid("The config must be an object of the driver's settings.", field="config")
    names = [option.name for option in options]
    values = {}
    faults = {}
    for key in given:
        if key not in names:
            shown = ascii(str(key)[:40])[1:-1]
            guess = difflib.get_close_matches(shown.lower(), names, 1)
            hint = f"Did you mean {guess[0]}?" if guess else f"It has: {', '.join(names) or 'none'}."
            faults[f"config.{shown}"] = [f"This driver has no such setting. {hint}"]
    for option in options:
        try:
            values[option.name] = option.read(given.get(option.name))
        except Invalid as fault:
            faults[f"config.{option.name}"] = [fault.message]
    if faults:
        raise Invalid.of_fields(faults)
    return values


def refuse(name: str, message: str, code: str = "") -> Invalid:
    return Invalid(f"config.{name}: {message}", fields={f"config.{name}": [message]}, code=code)
