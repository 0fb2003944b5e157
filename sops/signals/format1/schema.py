"""The reader of format 1, made from the keys that `sops.signals.spec` declares."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sops.signals import keys, on_and_off, spec
from sops.signals.format1 import checks
from sops.signals.format1.values import (
    Faults,
    Reader,
    Text,
    choice,
    digest,
    flag,
    key_of,
    many,
    number,
    record,
    slug,
)

# What must hold between the values of one set of keys.
_CHECKS: dict[type, Callable[[Any], checks.Found]] = {
    spec.Tone: checks.tone,
    spec.RadioStep: checks.step,
    spec.Radio: checks.radio,
    spec.HornPattern: checks.horn,
    spec.Signal: checks.signal,
    spec.MaydayRule: checks.mayday,
    spec.Rules: checks.rules,
    spec.ProcedureSpec: checks.procedure,
}
# A signal with no `purpose` takes one of these from its key. One more would change what released files mean.
_NAMED_BY_A_KEY = ("evacuation", "mayday", "urgent", "mayday_cleared", "routine")


def reader_of(value: keys.Value) -> Reader:
    match value:
        case keys.Words():
            return Text(value.most, value.lines)
        case keys.Slug():
            return slug
        case keys.Digest():
            return digest
        case keys.Flag():
            return flag
        case keys.Number():
            read = number(value.least, value.most, value.unit, whole=value.whole, or_zero=value.or_zero)
            return _or_word(read, value.or_word) if value.or_word else read
        case keys.Choice():
            return choice(value.options)
        case keys.Many():
            read = many(reader_of(value.of), value.most, distinct=value.distinct)
            return _with_purposes(read) if value.of == keys.Group(spec.Signal) else read
        case keys.Group():
            readers = {name: reader_of(key.value) for name, key in keys.keys_of(value.of).items()}
            read = record(value.of, _CHECKS.get(value.of), **readers)
            return _with_on_and_off(read) if value.of is spec.HornPattern else read


def _with_on_and_off(read_horn: Reader) -> Reader:
    """A horn, or its `blasts`, may be written as "1 s on, 1 s off for 30 s"."""

    def read(value: Any) -> Any:
        written = {"blasts": value} if isinstance(value, str) else value
        if not isinstance(written, Mapping):
            return read_horn(value)
        horn = {key_of(key): entry for key, entry in written.items()}
        if not on_and_off.is_meant(horn.get("blasts")):
            return read_horn(value)
        found = on_and_off.read(horn["blasts"])
        if found is None:
            raise Faults([("blasts", "Write it like “1 s on, 1 s off for 30 s”, for at least one blast.")])
        return read_horn(horn | found)

    return read


def _or_word(read_number: Reader, word: str) -> Reader:
    def read(value: Any) -> Any:
        if key_of(value) == word:
            return None
        try:
            return read_number(value)
        except Faults as error:
            raise Faults(f"{error.found[0][1]} It may also be {word}.") from None

    return read


def _with_purposes(read_signals: Reader) -> Reader:
    """A file may leave a signal's purpose out."""

    def read(value: Any) -> tuple[spec.Signal, ...]:
        written = value if isinstance(value, list | tuple) else [value]
        return tuple(
            signal if _states_purpose(entry) else replace(signal, purpose=_likely_purpose(signal, index))
            for index, (signal, entry) in enumerate(zip(read_signals(value), written, strict=True))
        )

    return read


def _states_purpose(entry: Mapping[str, Any]) -> bool:
    return any(
        key_of(key) == "purpose" and key_of(value) in list(spec.Purpose) for key, value in entry.items()
    )


def _likely_purpose(signal: spec.Signal, index: int) -> spec.Purpose:
    if key_of(signal.key) in _NAMED_BY_A_KEY:
        return spec.Purpose(key_of(signal.key))
    return spec.Purpose.EVACUATION if index == 0 or signal.horn else spec.Purpose.ROUTINE


PROCEDURE = reader_of(keys.Group(spec.ProcedureSpec))
