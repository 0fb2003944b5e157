"""CAD's newest word on each field, which is what makes repeats and late messages harmless.

Each field is ordered by itself. So a late message still supplies what no newer one has mentioned, and
messages leave the same result in whatever order they come.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

TIES_KEPT = 10


@dataclass(frozen=True)
class Heard:
    """`before` is CAD's previous value. `act` is true of a change, and of a held one that is asked again."""

    stale: bool = False
    act: bool = False
    before: Any = None


class Memory:
    """A view of a row's `said`, which it changes in place."""

    def __init__(self, said: dict[str, Any]) -> None:
        self.said = said

    def value(self, name: str) -> Any:
        return self.said.get(name, {}).get("value")

    def time(self, name: str) -> float:
        return self.said.get(name, {}).get("stamp", [0])[0]

    def held(self, name: str) -> str:
        return self.said.get(name, {}).get("held", "")

    def hear(self, name: str, value: Any, at: datetime, sequence: int) -> Heard:
        stamp = [at.timestamp(), sequence]
        last = self.said.get(name)
        if last is None:
            self.said[name] = {"value": value, "stamp": stamp}
            return Heard(act=True)
        if stamp < last["stamp"]:
            return Heard(stale=value != last["value"])
        # Many CADs count whole seconds. Within one, the later arrival wins, unless it is a repeat.
        tied = last.get("tied", []) if stamp == last["stamp"] else []
        if value in tied:
            return Heard(stale=True)
        if value == last["value"]:
            last.update(stamp=stamp, tied=tied)
            return Heard(act=bool(last.get("held")), before=value)
        if stamp == last["stamp"]:
            tied = [*tied, last["value"]][-TIES_KEPT:]
        self.said[name] = {"value": value, "stamp": stamp, "tied": tied}
        return Heard(act=True, before=last["value"])

    def hold(self, name: str, what: str) -> bool:
        """Note what was left undone, or with "" that nothing was. Returns whether it is newly held."""
        news = bool(what) and not self.held(name)
        self.said[name]["held"] = what
        return news


def may_replace(present: Any, heard: Heard, value: Any, *, usual: Any = None) -> bool:
    """CAD's first word only fills a blank, and its blank erases only its own word. A change is a change."""
    if not heard.act or value == present:
        return False
    if value in ("", None):
        return heard.before is not None and present == heard.before
    return heard.before not in ("", None) or present in ("", None, usual)
