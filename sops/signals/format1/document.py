"""YAML as plain lists, mappings and strings, with the line of each. No scalar is interpreted here."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from evacportal.common.errors import Invalid
from sops.signals.format1.values import join, key_of

MOST_VALUES = 20_000
MOST_DEPTH = 12
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_HARMLESS_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "binary"))}
_FENCED = re.compile(r"\A(\s*)```\w*(\n.*\n)```\s*\Z", re.DOTALL)
_NUMBER_SIGN = re.compile(r" #\d")


class Document:
    def __init__(self, text: str) -> None:
        # Text copied from a web page brings no-break spaces, and often its code fence.
        text = _FENCED.sub(r"\1\2", text.replace("\xa0", " "))
        self._source = re.split("[\n\x85\u2028\u2029]", text)
        self._lines: dict[str, int] = {}
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        try:
            self.data = self._read(yaml.parse(text, _LOADER))
        except yaml.MarkedYAMLError as error:
            raise _broken(error, text) from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, max(text.find(chr(error.character)), 0)) + 1
            raise Invalid(f"Line {line} holds a control character. Remove it.") from None

    def line_of(self, path: str) -> int:
        """The line of a value; for one that is missing, of whatever should have held it."""
        while path and path not in self._lines:
            path = path.rpartition(".")[0]
        return self._lines.get(path, 1)

    def _read(self, events: Iterator[Any]) -> Any:
        found: list[Any] = []
        for event in events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, events, "", 0)):
                if found:
                    raise _refusal(event, "", "A second document starts here. A file holds one procedure.")
                found.append(value)
        if not found:
            raise Invalid("The file is empty. A procedure starts with `format: 1`.")
        return found[0]

    def _value(self, event: Any, events: Iterator[Any], path: str, depth: int) -> Any:
        self._lines.setdefault(path, event.start_mark.line + 1)
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _refusal(
                    event, path, "This refers to no earlier anchor. Quote text that starts with *."
                )
            value, size = self._anchors[event.anchor or ""]
            self._count(size, event, path)
            return value
        if depth > MOST_DEPTH:
            raise _refusal(event, "", f"Values are nested more than {MOST_DEPTH} deep.")
        if event.tag not in _HARMLESS_TAGS:
            raise _refusal(event, path, "YAML tags are not allowed. Quote text that starts with !.")
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event, path)
            self._count(1 + len(value) // 1000, event, path)
        else:
            self._count(1, event, path)
            read = self._mapping if isinstance(event, yaml.MappingStartEvent) else self._list
            value = read(events, path, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _scalar(self, event: Any, path: str) -> Any:
        # To YAML, "Leave Division #2 now" is "Leave Division" and a comment. That must not go on the air.
        end = event.end_mark
        bare = not event.style and any(map(str.isalpha, event.value)) and end.line < len(self._source)
        if bare and _NUMBER_SIGN.match(self._source[end.line], end.column):
            raise _refusal(
                event, path, "YAML would drop everything from the # onward. Put the text in quotes."
            )
        return event.value

    def _count(self, values: int, event: Any, path: str) -> None:
        # An alias counts as all that it stands for, which is what stops a file from expanding without end.
        self._values += values
        if self._values > MOST_VALUES:
            raise _refusal(event, path, f"The file holds more than {MOST_VALUES:,} values, aliases included.")

    def _list(self, events: Iterator[Any], path: str, depth: int) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(events), yaml.SequenceEndEvent):
            items.append(self._value(event, events, join(path, len(items)), depth))
        return items

    def _mapping(self, events: Iterator[Any], path: str, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise _refusal(event, path, "A key must be a plain word. Quote text that starts with {.")
            key = key_of(event.value)
            place = join(path, key)
            if key in entries:
                raise _refusal(event, place, f"This key is already given on line {self._lines[place]}.")
            self._lines[place] = line
            entries[key] = self._value(next(events), events, place, depth)
        return entries


def _refusal(event: Any, path: str, message: str) -> Invalid:
    where = f"Line {event.start_mark.line + 1}" + (f", {path}" if path else "")
    return Invalid(f"{where}: {message}", fields={path: [message]} if path else None)


def _broken(error: yaml.MarkedYAMLError, text: str) -> Invalid:
    lines = text.split("\n")
    opened = error.context_mark
    line = min(error.problem_mark.line if error.problem_mark else 0, len(text.rstrip().split("\n")) - 1)
    message = f"Line {line + 1}: This is not valid YAML: {error.problem}"
    if error.context and opened and opened.line != line:
        message += f" ({error.context} that starts on line {opened.line + 1})"
    if "\t" in lines[line]:
        return Invalid(f"{message}. Indent with spaces, not tabs.")
    return Invalid(f"{message}. Check the indentation, and quote text that holds a colon or a brace.")
