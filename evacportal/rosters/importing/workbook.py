"""The cells of an XLSX file, as Excel shows them. This runs in a process of its own, without Django."""

import io
import json
import re
import warnings
from datetime import date, time, timedelta
from typing import Any

from evacportal.common.errors import Invalid

# Stand in for a cell that cannot be read; it is a fault only if its column is used.
A_DATE = "#DATE!"
NO_RESULT = "#FORMULA!"
MOST_CELLS = 300_000


def cells_as_json(content: bytes) -> bytes:
    """`{sheet name: [[row number, [text, ...]], ...]}` for each visible sheet."""
    from openpyxl import load_workbook

    warnings.simplefilter("ignore")
    try:
        shown, typed = (load_workbook(io.BytesIO(content), data_only=values) for values in (True, False))
    except MemoryError:
        raise
    except Exception:
        raise Invalid("This is not an Excel workbook, or it is damaged. Save it as .xlsx or .csv.") from None
    sheets = [sheet for sheet in shown.worksheets if sheet.sheet_state == "visible"]
    return json.dumps({sheet.title: _rows(sheet, typed[sheet.title]) for sheet in sheets}).encode()


def _rows(sheet: Any, typed: Any) -> list[tuple[int, list[str]]]:
    rows: dict[int, dict[int, str]] = {}
    # Only the cells in the file: one stray format in the last row would make `iter_rows` visit a million.
    for (row, column), cell in sheet._cells.items():
        uncomputed = cell.value is None and cell.data_type == "n" and typed.cell(row, column).data_type == "f"
        text = NO_RESULT if uncomputed else _text(cell)
        if text:
            rows.setdefault(row, {})[column] = text
    for merged in sheet.merged_cells.ranges:  # One unit's name beside each of its crew.
        text = rows.get(merged.min_row, {}).get(merged.min_col, "")
        if text:
            for row in range(merged.min_row, merged.max_row + 1):
                if row in rows:
                    rows[row][merged.min_col] = text
    if sum(max(cells) for cells in rows.values()) > MOST_CELLS:
        raise Invalid(f"The sheet {sheet.title} has more than {MOST_CELLS:,} cells, which is the limit.")
    return [
        (row, [cells.get(n, "") for n in range(1, max(cells) + 1)]) for row, cells in sorted(rows.items())
    ]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date | time | timedelta):
        return A_DATE
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        return _whole_number(int(value), cell.number_format)
    return "" if value is None else str(value)


def _whole_number(number: int, pattern: str) -> str:
    """An ID of 42 in the format 0000 is 0042 to everyone who sees the sheet, and 00-00 makes it 00-42."""
    pattern = pattern.replace("\\", "").replace('"', "")
    if number < 0 or not re.fullmatch(r"0[0-]*", pattern):
        return str(number)
    digits = list(str(number).zfill(pattern.count("0")))
    shown = "".join(digits.pop() if mark == "0" else mark for mark in reversed(pattern))
    return "".join(digits) + shown[::-1]
