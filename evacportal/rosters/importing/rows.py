"""Each row of a table as field values, with whatever is wrong with it."""

import re
from dataclasses import dataclass, field
from typing import Any

from evacportal.rosters.importing.columns import Column, Layout, is_nothing
from evacportal.rosters.importing.pacing import giving_way
from evacportal.rosters.importing.tables import Table
from evacportal.rosters.importing.workbook import A_DATE, NO_RESULT

_FOOTER = re.compile(
    r"#|((grand )?totals?|count|sum|page [0-9]+|end of report|(printed|generated|exported|source|notes?)\b.*)"
    r"\b[^a-z]*((of|rows|records|units|members)\b[^a-z]*)?$|\(?[0-9]+ (rows|records|units|members)\b",
    re.IGNORECASE,
)
_UNREADABLE = {
    A_DATE: "Excel has made this a date. Format the column as text, and type it again.",
    NO_RESULT: "This formula has no result yet. Open the workbook in Excel and save it.",
} | dict.fromkeys(
    ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"),
    "This is a spreadsheet's error. Put the value in its place.",
)


@dataclass
class RosterRow:
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    named_by_code: bool = False  # The file has no names, so a new unit is called by its CAD code.


def read_rows(table: Table, layout: Layout) -> tuple[list[RosterRow], list[str]]:
    """The rows, and notes on what was passed over."""
    layout.check(table.header)
    places = layout.places(table.header)
    notes = list(table.notes)
    rows = []
    unused = [cell for place, cell in enumerate(table.header) if cell and place not in places.values()]
    if unused:
        notes.append(f"These columns are not used: {', '.join(unused)}.")
    for number, cells in giving_way(table.lines):
        first, *rest = filter(None, cells)
        if first not in _UNREADABLE and _is_footer(first, rest):
            notes.append(f"Row {number} is passed over as a remark or a total: “{first[:60]}”.")
            continue
        row = RosterRow(number)
        if table.separated and any(cells[len(table.header) :]):
            row.faults.append(
                "It has more cells than there are headings. Put quotes round a name with a comma."
            )
        for column, place in places.items():
            _read(row, column, table.header[place], cells[place] if place < len(cells) else "")
        _name(row, {column.field for column in places})
        rows.append(row)
    return rows, notes


def _is_footer(first: str, rest: list[str]) -> bool:
    return bool(_FOOTER.match(first)) and not any(map(str.isalpha, "".join(rest)))


def _read(row: RosterRow, column: Column, heading: str, text: str) -> None:
    if text in _UNREADABLE:
        row.faults.append(f"{heading}: {_UNREADABLE[text]}")
    elif text and not is_nothing(text):
        try:
            row.values[column.field] = column.read(text)
        except ValueError as error:
            row.faults.append(f"{heading} “{text[:60]}”: {error}")
    elif column.clearable:
        row.values[column.field] = ""


def _name(row: RosterRow, present: set[str]) -> None:
    values = row.values
    first, last, suffix = (values.pop(part, "") for part in ("first", "last", "suffix"))
    if "name" not in present:
        values["name"] = " ".join(filter(None, (first, last, suffix))) or values.get("code", "")
        row.named_by_code = "code" in values
    elif last and "first" not in present and last not in values.get("name", ""):  # "Name" and "Surname".
        values["name"] = f"{values.get('name', '')} {last}".strip()
    if not values.setdefault("name", ""):
        row.faults.append("It has no name.")
