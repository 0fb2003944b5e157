"""The events of a trail, as the assessment takes them. Pure."""

import re
from collections.abc import Iterable

from evacportal.audit.recorded import RecordedEvent

CALLS = {"mayday": "MAYDAY", "urgent": "URGENT", "pass_alarm": "PASS alarm"}
# In an event's data: the seqs of earlier events that were mistakes, and count as never entered.
VOIDS = "voids"

_BETWEEN_NAMES = re.compile(r"\s*(?:[,;&]|\band\b)\s*")


def voided_by(events: Iterable[RecordedEvent]) -> dict[int, int]:
    """For each voided event's seq, that of the event which voided it."""
    return {seq: event.seq for event in events for seq in event.data.get(VOIDS, ())}


def names_in(text: str, most: int) -> list[str]:
    """A list that holds more names than people are missing is one name, such as "Doe, Kim"."""
    names = list(filter(None, _BETWEEN_NAMES.split(text)))
    return names if len(names) <= most else [text]


def place_of(name: str, names: list[str]) -> int | None:
    return next((place for place, each in enumerate(names) if each.casefold() == name.casefold()), None)
