"""How a key of the procedure format is declared: once, beside its field in `sops.signals.spec`.

The file reader (`format1.schema`), the editor's forms (`sops.admin.editor.fields`) and the description in
plain words (`describe`) are all made from these declarations.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from typing import Any, get_type_hints


@dataclass(frozen=True)
class Words:
    most: int
    lines: bool = False  # Line breaks are kept.
    quoted: bool = False  # A description puts it in quotation marks.


@dataclass(frozen=True)
class Slug:
    """The key of a tone, a signal or an item."""


@dataclass(frozen=True)
class SignalKey(Slug):
    """The key of one of the procedure's own signals."""


@dataclass(frozen=True)
class Digest:
    """The SHA-256 of a recording."""


@dataclass(frozen=True)
class Flag:
    pass


@dataclass(frozen=True)
class Number:
    least: float
    most: float
    unit: str = ""  # With none, it is a number of times.
    whole: bool = False
    or_zero: bool = False
    or_word: str = ""  # A word that may be written in its place, and is read as None.


@dataclass(frozen=True, eq=False)
class Choice:
    """`words` has every member, in the form's order, as a sentence would name it."""

    words: Mapping[Any, str]
    labels: Mapping[Any, str] = field(default_factory=dict)  # Where a form has other words for one.

    @property
    def options(self) -> type[StrEnum]:
        return type(next(iter(self.words)))

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [
            (member.value, self.labels.get(member) or words[0].upper() + words[1:])
            for member, words in self.words.items()
        ]


@dataclass(frozen=True)
class Group:
    """A set of keys, read into the dataclass `of`."""

    of: type


@dataclass(frozen=True)
class Many:
    of: "Value"
    most: int
    distinct: bool = False


Value = Words | Slug | Digest | Flag | Number | Choice | Group | Many


@dataclass(frozen=True, eq=False)
class Key:
    value: Value
    # In the editor. A key with no label has no field of its own there.
    label: str = ""
    help: str = ""
    rows: int = 0
    size: int = 0
    # In a description, the label of its value. A rule's key that has one is given a line of its own.
    called: str = ""
    # In a rule's description, its sentence. That may hold {value}, and the name of any field beside it.
    says: str = ""
    applies: Callable[[Any], object] = lambda group: True  # Whether it has any effect, given its neighbours.


@cache
def keys_of(group: Any) -> dict[str, Key]:
    """By name, in the order of the dataclass's fields."""
    found = {}
    for name, hint in get_type_hints(group, include_extras=True).items():
        if not hasattr(hint, "__metadata__"):
            raise TypeError(f"Declare {group.__name__}.{name} as Annotated[its type, Key(...)].")
        found[name] = hint.__metadata__[0]
    return found
