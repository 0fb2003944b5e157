"""Readers for the kinds of value in a procedure. Each takes what YAML, JSON or a form gives."""

import dataclasses
import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from enum import StrEnum
from typing import Any

Reader = Callable[[Any], Any]

_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f-\xa0\ud800-\udfff\ufeff\ufffe\uffff]")
_LINE_END = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
_NUMBER = re.compile(r"([-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d{1,3})?) *([a-z]*)", re.ASCII)
_UNITS = {"s": ("s", "sec", "secs", "second", "seconds"), "Hz": ("hz",), "min": ("min", "minutes")}


class Faults(Exception):
    """Everything that is wrong with a value, by the path below it."""

    def __init__(self, found: str | Iterable[tuple[str, str]]) -> None:
        self.found = [("", found)] if isinstance(found, str) else list(found)

    def under(self, key: str | int) -> list[tuple[str, str]]:
        return [(join(key, path), message) for path, message in self.found]


def join(*parts: str | int) -> str:
    return ".".join(str(part) for part in parts if part != "")


def key_of(written: object) -> str:
    """Letter case, and spaces or hyphens for underscores, make no difference to a key."""
    return re.sub(r"[\s-]+", "_", _CONTROL.sub("?", str(written)[:80]).strip().lower())


def shown(value: object) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a set of keys" if isinstance(value, Mapping) else "a list"
    words = " ".join(_CONTROL.sub("?", str(value)[:200]).split())
    return f"“{words[:40]}…”" if len(words) > 40 else f"“{words}”"


def unknown(what: str, value: object, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(str(value)[:80].lower(), names, 1, 0.7)
    advice = f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(names)}."
    return f"Unknown {what} {shown(value)}. {advice}"


@dataclasses.dataclass(frozen=True)
class Text:
    most: int
    lines: bool = False

    def __call__(self, value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise Faults(f"This must be text, not {shown(value)}. Put it in quotes.")
        text = unicodedata.normalize("NFC", _CONTROL.sub(" ", _LINE_END.sub("\n", str(value))))
        text = text.rstrip().lstrip("\n") if self.lines else " ".join(text.split())
        if len(text) > self.most:
            raise Faults(f"This has {len(text):,} characters, and the limit is {self.most:,}.")
        return text


def slug(value: Any) -> str:
    text = Text(40)(value).lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", text):
        raise Faults(f"A key holds only letters, digits, hyphens and underscores, unlike {shown(value)}.")
    return text


def digest(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[0-9a-f]{64}", value):
        raise Faults("This must be the SHA-256 of a recording, in 64 hexadecimal digits.")
    return value


def flag(value: Any) -> bool:
    word = key_of(value)
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise Faults(f"This must be true or false, not {shown(value)}.")
    return word in ("true", "yes", "on", "1")


def number(
    least: float, most: float, unit: str = "", *, whole: bool = False, or_zero: bool = False
) -> Reader:
    def read(value: Any) -> float:
        plain = isinstance(value, str | int | float | Decimal)
        found = _NUMBER.fullmatch(str(value).strip().lower()) if plain else None
        if found and found[2] in ("", *_UNITS.get(unit, ())):
            amount = float(found[1])
            if (least <= amount <= most or (or_zero and amount == 0)) and (amount.is_integer() or not whole):
                amount = round(amount, 3)
                return int(amount) if amount.is_integer() else amount
        kind = "a whole number" if whole else "a number"
        raise Faults(
            f"This must be {kind} from {least:g} to {f'{most:g} {unit}'.strip()}, not {shown(value)}."
        )

    return read


def choice(options: type[StrEnum]) -> Reader:
    def read(value: Any) -> StrEnum:
        try:
            return options(key_of(value))
        except ValueError:
            raise Faults(unknown("value", value, options)) from None

    return read


def many(item: Reader, most: int, *, distinct: bool = False) -> Reader:
    """A lone value stands for a list of one."""

    def read(value: Any) -> tuple[Any, ...]:
        values = value if isinstance(value, list | tuple) else [value]
        if len(values) > most:
            raise Faults(f"This lists {len(values):,} entries, and the limit is {most}.")
        items = []
        faults = []
        for index, entry in enumerate(values):
            try:
                if _blank(entry):
                    raise Faults("This entry is empty.")
                items.append(item(entry))
            except Faults as error:
                faults += error.under(index)
        if faults:
            raise Faults(faults)
        return tuple(dict.fromkeys(items) if distinct else items)

    return read


def record(
    kind: type, check: Callable[[Any], Iterable[tuple[str, str]]] | None = None, **readers: Reader
) -> Reader:
    """Reads a mapping into the dataclass `kind`. `check` then judges its fields together."""
    required = [field.name for field in dataclasses.fields(kind) if field.default is dataclasses.MISSING]

    def read(value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise Faults(f"This must be a set of keys ({', '.join(readers)}), not {shown(value)}.")
        values = {}
        faults = []
        for written, entry in value.items():
            key = key_of(written)
            try:
                if key not in readers:
                    raise Faults(unknown("key", key, readers))
                # YAML's words for nothing are ordinary text wherever text is wanted.
                worded = isinstance(readers[key], Text) or readers[key] is slug
                if not _blank(entry) and (worded or entry not in ("~", "null")):
                    values[key] = readers[key](entry)
            except Faults as error:
                faults += error.under(key)
        faulty = {path.partition(".")[0] for path, _ in faults}
        faults += [
            (key, "This is required.") for key in required if key not in faulty and not values.get(key)
        ]
        if faults:
            raise Faults(faults)
        result = kind(**values)
        if check and (faults := list(check(result))):
            raise Faults(faults)
        return result

    return read


def _blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())
