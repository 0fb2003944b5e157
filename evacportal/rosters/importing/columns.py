"""The columns of a roster, under the headings and in the spellings that people use."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from evacportal.agencies.models import Member, Unit, UnitKind
from evacportal.common.errors import Invalid
from evacportal.rosters.validation import facts_of

_YES = "yes y true t 1 x on ✓ active in_service available current"
_NO = "no n false f 0 off inactive not_active out_of_service oos retired resigned separated terminated"
_TRUTHS = {
    word.replace("_", " "): truth for words, truth in ((_YES, True), (_NO, False)) for word in words.split()
}
_KINDS = {kind.value: kind.value for kind in UnitKind} | {
    word: kind.value
    for kind, words in {
        UnitKind.ENGINE: "pumper wagon",
        UnitKind.LADDER: "aerial tower quint tiller platform",
        UnitKind.TANKER: "tender",
        UnitKind.BRUSH: "wildland grass",
        UnitKind.AMBULANCE: "medic ems als bls",
        UnitKind.COMMAND: "battalion chief deputy car",
        UnitKind.OTHER: "utility boat marine hazmat support",
    }.items()
    for word in words.split()
}
_NOTHING = {"-", "--", "–", "—", "n/a", "null", "none", "(none)", "\\n"}


def truth(text: str) -> bool:
    try:
        return _TRUTHS[re.sub(r"[-_]", " ", text.lower())]
    except KeyError:
        raise ValueError("Write yes or no.") from None


def head_count(text: str) -> int:
    with suppress(ValueError):
        if (number := float(text.replace(",", "."))).is_integer() and abs(number) < 1e9:
            return int(number)
    raise ValueError("Write a whole number, such as 4.")


def kind_in(text: str) -> str:
    """The first word that names a kind: a "Brush truck" is a brush unit, and a "Heavy rescue" a rescue."""
    return next((_KINDS[word] for word in re.findall("[a-z]+", text.lower()) if word in _KINDS), "")


def kind(text: str) -> str:
    found = kind_in(text)
    if not found:
        raise ValueError(f"Write one of {', '.join(UnitKind.values)}.")
    return found


def identifier(text: str) -> str:
    if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+", text, re.IGNORECASE):
        raise ValueError("A spreadsheet has rounded this. Format the column as text, and type it again.")
    return re.sub(r"^([0-9]+)\.0$", r"\1", text)


def address(text: str) -> str:
    return re.sub(r"^.*<(.*)>$|^mailto:", r"\1", text).lower()


def is_nothing(text: str) -> bool:
    return text.lower() in _NOTHING


def _key(heading: str) -> str:
    """Letter case, punctuation, accents and a remark in brackets make no difference to a heading."""
    plain = re.sub(r"\([^()]*\)$", "", unicodedata.normalize("NFKD", heading[:80]).lower()).lstrip("# ")
    return re.sub(r"[^a-z0-9]", "", re.sub(r"#|\b(number|num|nbr)\b", "no", plain.replace("_", " ")))


@dataclass(frozen=True)
class Column:
    """`headings` are in order of preference, and the first is the one that an export uses."""

    field: str
    headings: str
    read: Callable[[str], Any] = str
    clearable: bool = False  # An empty cell empties the field; otherwise it leaves the field as it is.

    @property
    def heading(self) -> str:
        return self.headings.partition(",")[0]

    @cached_property
    def keys(self) -> list[str]:
        return [_key(heading) for heading in self.headings.split(",")]


@dataclass(frozen=True)
class Layout:
    noun: str
    model: Any
    columns: tuple[Column, ...]
    helpers: tuple[Column, ...]  # Read, and never exported.
    named_by: tuple[set[str], ...]

    def places(self, header: Sequence[str]) -> dict[Column, int]:
        keys = [_key(cell) for cell in header]
        best = {
            column: next((key for key in column.keys if key in keys), "")
            for column in self.columns + self.helpers
        }
        return {column: keys.index(key) for column, key in best.items() if key}

    def score(self, header: Sequence[str]) -> int:
        """How many headings a row has. One alone may be a value: a rank of "Member" in a file with none."""
        places = self.places(header)
        filled = [cell for cell in header if cell]
        if len(places) == 1 and (only := header[min(places.values())]) != filled[0]:
            return int("name" in only.lower())
        return len(places)

    def is_named(self, header: Sequence[str]) -> bool:
        found = {column.field for column in self.places(header)}
        return any(needed <= found for needed in self.named_by)

    def check(self, header: Sequence[str]) -> None:
        keys = [_key(cell) for cell in header]
        for place in self.places(header).values():
            if keys.count(keys[place]) > 1:
                raise Invalid(f"Two columns are headed {header[place]}. Rename or remove one.")
        other = MEMBERS if self is UNITS else UNITS
        if other.is_named(header) and other.score(header) > self.score(header):
            raise Invalid(f"These headings are those of {other.noun}s. Import the file as {other.noun}s.")

    def facts(self, entry: Unit | Member) -> dict[str, Any]:
        return facts_of(entry, [column.field for column in self.columns])

    def heading(self, field: str) -> str:
        return next(column.heading for column in self.columns if column.field == field)


DEPARTMENT = Column("department", "Department, Dept, Department name, Agency, Agency name, Fire department")
UNITS = Layout(
    "unit",
    Unit,
    (
        Column(
            "name",
            "Name, Unit name, Apparatus name, Unit, Apparatus, Company, Call sign, Vehicle",
        ),
        Column("kind", "Kind, Type, Unit type, Apparatus type, Unit kind, Vehicle type, Category", kind),
        Column(
            "crew_size",
            "Crew size, Crew, Staffing, Minimum staffing, Min staffing, Head count, Personnel, Manning",
            head_count,
        ),
        Column(
            "code",
            "CAD code, CAD ID, CAD, CAD name, Code, Unit code, Unit ID, Unit number, Apparatus ID, ID",
            identifier,
            clearable=True,
        ),
        Column("designated", "Designated, Designated to sound, Designated unit, Sounds horn", truth),
        Column("in_service", "In service, Active, Status", truth),
    ),
    (DEPARTMENT,),
    ({"name"}, {"code", "kind"}),
)
MEMBERS = Layout(
    "member",
    Member,
    (
        Column("name", "Name, Full name, Member name, Employee name, Member, Employee"),
        Column(
            "badge",
            "ID, Badge, Badge number, Badge ID, ID number, Member ID, Member number, Employee ID, "
            "Employee number, Emp ID, Emp number, Personnel ID, Personnel number, Firefighter ID, Staff ID",
            identifier,
        ),
        Column("rank", "Rank, Title, Position, Job title, Grade", clearable=True),
        Column("email", "E-mail, E-mail address, Work e-mail, Mail", address, clearable=True),
        Column("unit", "Unit, Unit name, Assigned unit, Company, Apparatus, Assignment", clearable=True),
        Column("active", "Active, Is active, Status", truth),
    ),
    (
        Column("first", "First name, First, Given name, Forename, FName"),
        Column("last", "Last name, Last, Surname, Family name, LName"),
        Column("suffix", "Suffix"),
        DEPARTMENT,
    ),
    ({"name"}, {"first", "last"}),
)
LAYOUTS = {"units": UNITS, "members": MEMBERS}
