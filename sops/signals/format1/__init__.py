"""Format 1: a version as one YAML file, or as plain data. docs/procedure-format.md describes it."""

import base64
import dataclasses
import hashlib
from collections.abc import Mapping
from enum import Enum
from typing import Any

import yaml

from evacportal.common.decoding import decode_text
from evacportal.common.errors import Invalid, TooLarge
from sops.signals import audio, limits
from sops.signals.format1.document import Document
from sops.signals.format1.schema import PROCEDURE
from sops.signals.format1.values import Faults, shown
from sops.signals.spec import UNTIL_STOPPED, ProcedureSpec
from sops.signals.tones import recordings_cited

__all__ = ["dump", "from_data", "load", "load_with_recordings", "recordings_in", "to_data"]

_MOST_TOLD = 10


def load(content: bytes) -> ProcedureSpec:
    """Raises `Invalid`, naming the line and field of each fault, or `TooLarge`."""
    return load_with_recordings(content)[0]


def recordings_in(content: bytes) -> dict[str, bytes]:
    """Every clip that the file's procedure cites, by SHA-256."""
    return load_with_recordings(content)[1]


def load_with_recordings(content: bytes) -> tuple[ProcedureSpec, dict[str, bytes]]:
    if len(content) > limits.FILE_BYTES:
        raise TooLarge(f"The file is too large: the limit is {limits.FILE_BYTES // 1_000_000} MB.")
    document = Document(decode_text(content))
    try:
        if not isinstance(document.data, dict) or "format" not in document.data:
            raise Faults([("format", "This is not a procedure file. One starts with `format: 1`.")])
        held = document.data.pop("recordings", None)
        spec = _read(document.data)
        return spec, {digest: _recording(held, digest) for digest in sorted(recordings_cited(spec))}
    except Faults as faults:
        raise _refusal(faults, document) from None


def from_data(data: Mapping[str, Any]) -> ProcedureSpec:
    """The one validator. `Invalid.fields` is keyed by paths such as `signals.0.horn.gap`.

    None and "" mean "not given". Whether the cited recordings exist is for the caller to check.
    """
    try:
        return _read(data)
    except Faults as faults:
        raise _refusal(faults) from None


def to_data(spec: ProcedureSpec) -> dict[str, Any]:
    """Plain JSON values. Defaults are left out, so a key added later changes no stored content's hash."""
    return {"format": 1, **_plain(spec)}


def dump(spec: ProcedureSpec, recordings: Mapping[str, bytes] | None = None) -> str:
    """The file. It loads again only if `recordings` holds each one that the procedure cites."""
    data = to_data(spec)
    held = sorted(recordings_cited(spec) & set(recordings or ()))
    if held:
        assert recordings is not None
        data["recordings"] = {digest: base64.encodebytes(recordings[digest]).decode() for digest in held}
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)


def _read(data: Any) -> ProcedureSpec:
    if not isinstance(data, Mapping):
        raise Faults(f"A procedure is a set of keys, not {shown(data)}.")
    if str(data.get("format", 1)).strip() not in ("1", "1.0"):
        raise Faults([("format", f"Only format 1 can be read, not {shown(data['format'])}.")])
    return PROCEDURE({key: value for key, value in data.items() if key != "format"})


def _recording(held: Any, digest: str) -> bytes:
    path = f"recordings.{digest}"
    if not isinstance(held, dict) or not isinstance(held.get(digest), str):
        raise Faults([(path, "The procedure uses this recording, and the file does not hold it.")])
    try:
        wav = base64.b64decode(held[digest])
    except ValueError:
        wav = b""
    if hashlib.sha256(wav).hexdigest() != digest:
        raise Faults([(path, "This recording is damaged: it does not match its SHA-256. Export it again.")])
    if not audio.is_clip(wav) or audio.seconds_of(wav) > limits.RECORDING_SECONDS:
        raise Faults(
            [(path, f"This must be an 8 kHz, 16-bit, mono WAV of at most {limits.RECORDING_SECONDS} s.")]
        )
    return wav


def _refusal(faults: Faults, document: Document | None = None) -> Invalid:
    fields: dict[str, list[str]] = {}
    told = []
    for path, message in faults.found:
        fields.setdefault(path, []).append(message)
        where = ", ".join(filter(None, [f"Line {document.line_of(path)}" if document else "", path]))
        told.append(f"{where}: {message}" if where else message)
    more = [f"There are {len(told) - _MOST_TOLD} more faults."] if len(told) > _MOST_TOLD else []
    return Invalid(" ".join(told[:_MOST_TOLD] + more), fields=fields)


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if not dataclasses.is_dataclass(value):
        return value
    data = {}
    for field in dataclasses.fields(value):
        item = getattr(value, field.name)
        # A purpose is always written, since one that is left out is inferred from the signal's place.
        if item != field.default or field.name == "purpose":
            data[field.name] = UNTIL_STOPPED if field.name == "cycles" and item is None else _plain(item)
    return data


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def text(self, value: str) -> yaml.Node:
        return self.represent_scalar("tag:yaml.org,2002:str", value, "|" if "\n" in value else None)

    def items(self, value: list[Any]) -> yaml.Node:
        short = not any(isinstance(item, dict) or " " in str(item) for item in value)
        return self.represent_sequence("tag:yaml.org,2002:seq", value, flow_style=short)


_Dumper.add_representer(str, _Dumper.text)
_Dumper.add_representer(list, _Dumper.items)
