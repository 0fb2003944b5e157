"""Finding the table in a file, whatever its format, its separator and whatever stands above it."""

import csv
import io
import json
import re
import unicodedata
from dataclasses import dataclass, field

from evacportal.common import offload
from evacportal.common.decoding import decode_text
from evacportal.common.errors import Invalid, TooLarge
from evacportal.common.spreadsheets import unguard
from evacportal.rosters.importing import workbook
from evacportal.rosters.importing.columns import Layout
from evacportal.rosters.importing.pacing import giving_way
from evacportal.rosters.validation import tidy

LARGEST_FILE = 1024 * 1024
MOST_ROWS = 2500
MOST_COLUMNS = 200
HEADER_WITHIN = 30
SEPARATORS = ",;\t|"
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    header: list[str]
    lines: list[Line]
    separated: bool  # It came from text, where a stray separator shifts the cells after it.
    notes: list[str] = field(default_factory=list)


def read_table(content: bytes, layout: Layout) -> Table:
    if len(content) > LARGEST_FILE:
        raise TooLarge("The file is over 1 MB, which is the limit. Save just the roster as .csv.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Invalid("This is an old .xls workbook, or has a password. Save it as .xlsx or .csv.")
    table = (
        _from_workbook(content, layout) if content.startswith(b"PK\x03\x04") else _from_text(content, layout)
    )
    if not table.lines:
        raise Invalid("The file has headings, and no rows under them.")
    if len(table.lines) > MOST_ROWS:
        raise TooLarge(f"The file has more than {MOST_ROWS:,} rows, which is the limit. Import it in parts.")
    return table


def _from_workbook(content: bytes, layout: Layout) -> Table:
    cells = offload.run(
        workbook.cells_as_json, content, what="Reading the workbook", seconds=60, megabytes=500
    )
    sheets = {name: _tidied(lines) for name, lines in json.loads(cells).items()}
    scores = {name: _header(lines, layout)[0] for name, lines in sheets.items()}
    name = max(
        filter(scores.get, scores), key=lambda one: (layout.noun in one.lower(), scores[one]), default=""
    )
    name = name or next(iter(sheets), "")
    table = _under_header(sheets.get(name, []), layout, separated=False)
    others = [other for other in sheets if other != name and sheets[other]]
    if others:
        table.notes.append(f"Only the sheet {name} was read, and not {', '.join(others)}.")
    return table


def _from_text(content: bytes, layout: Layout) -> Table:
    text = decode_text(content)
    if text.lstrip().startswith("<"):
        raise Invalid("This is a web page or XML, whatever its name. Open it in Excel and save it as .xlsx.")
    top = "\n".join(text.lstrip().split("\n", 200)[:200])[:100_000]
    separator = max(SEPARATORS, key=lambda one: _header(_split(top, one, whole=False), layout)[0])
    return _under_header(_split(text, separator, whole=True), layout, separated=True)


def _split(text: str, separator: str, *, whole: bool) -> list[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    physical = text.split("\n")
    lines: list[Line] = []
    start = 1
    try:
        for cells in giving_way(reader):
            if whole and any("\n" in cell for cell in cells):
                # A quotation mark that is never closed would swallow the rows after it without a word.
                record = "\n".join(physical[start - 1 : reader.line_num])
                next(csv.reader([record], delimiter=separator, skipinitialspace=True, strict=True))
            if any(cells):
                lines.append((start, [cell and _unwrapped(cell) for cell in cells]))
            start = reader.line_num + 1
            if len(lines) > 4 * MOST_ROWS:
                raise TooLarge(f"The file has more than {MOST_ROWS:,} rows, which is the limit.")
    except csv.Error:
        raise Invalid(f'Row {start} has a quotation mark (") that is never closed, or a huge cell.') from None
    return _tidied(lines)


def _unwrapped(cell: str) -> str:
    """Undoes the ways of keeping Excel's hands off a cell: ="0042", '0042, and our own export's."""
    match = re.fullmatch(r"""="([^"]*)"|'([0-9]+)""", cell.strip())
    if match:
        return match[1] or match[2] or ""
    return unguard(cell)


def _tidied(lines: list[Line]) -> list[Line]:
    wide = next((number for number, cells in lines if any(cells[MOST_COLUMNS:])), None)
    if wide:
        raise TooLarge(f"Row {wide} has more than {MOST_COLUMNS} columns, which is the limit.")
    tidied = [
        (number, [_plain(cell) for cell in cells[:MOST_COLUMNS]]) for number, cells in giving_way(lines)
    ]
    # A row of dashes is a rule, and as empty as a blank one.
    return [(number, cells) for number, cells in tidied if any(map(str.isalnum, "".join(cells)))]


def _plain(cell: str) -> str:
    """What is cut off is beyond what any field holds, so such a cell is still refused if it is used."""
    return cell and tidy(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)))[:300]


def _header(lines: list[Line], layout: Layout) -> tuple[int, int]:
    """How many headings the likeliest header row has, and its place."""
    scores = [layout.score(cells) for _, cells in lines[:HEADER_WITHIN]] or [0]
    return max(scores), scores.index(max(scores))


def _under_header(lines: list[Line], layout: Layout, *, separated: bool) -> Table:
    score, place = _header(lines, layout)
    if not lines:
        raise Invalid("The file is empty.")
    header = lines[place][1]
    if not score or not layout.is_named(header):
        raise Invalid(
            f"No column of names was found. The {layout.noun}s need a column headed Name, "
            f"and may have {', '.join(column.heading for column in layout.columns[1:])}."
        )
    # A printed report repeats its title and its headings on each page.
    repeated = [cells for _, cells in lines[: place + 1]]
    return Table(header, [line for line in lines[place + 1 :] if line[1] not in repeated], separated)
