"""Writing CSV and XLSX in which text stays text: no cell ever runs as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from django.http import HttpResponse
from django.utils.http import content_disposition_header

Rows = Iterable[Sequence[object]]

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# Apostrophes that are already there count too, so that `unguard` can undo exactly what `_guard` did.
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_csv(header: Sequence[str], rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel reads it in the machine's code page."""
    text = io.StringIO()
    csv.writer(text).writerows([_guard(_plain(cell)) for cell in row] for row in (header, *rows))
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(header: Sequence[str], rows: Rows, *, title: str = "Sheet 1") -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = re.sub(r"[\\/*?:\[\]']", " ", str(_plain(title)))[:31].strip() or "Sheet 1"
    for row in (header, *rows):
        sheet.append([_plain(cell) for cell in row])
    for column in sheet.columns:
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"
                cell.number_format = "@"
        column[0].font = Font(bold=True)
        widest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(widest, 60) + 3
    sheet.freeze_panes = "A2"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def download(filename: str, header: Sequence[str], rows: Rows) -> HttpResponse:
    """An attachment, in the format that `filename` ends in: .csv or .xlsx."""
    stem, _, ending = filename.rpartition(".")
    content = to_xlsx(header, rows, title=stem) if ending == "xlsx" else to_csv(header, rows)
    disposition = content_disposition_header(True, " ".join(filename.split()))
    return HttpResponse(content, CONTENT_TYPES[ending], headers={"Content-Disposition": disposition})


def unguard(text: str) -> str:
    """A cell of one of our own CSV files, as it was before it was written."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _plain(cell: object) -> object:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if cell is None or isinstance(cell, int | float):
        return cell
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ", timespec="seconds")  # A spreadsheet's own dates have no zone.
    return _NOT_IN_XML.sub("\ufffd", str(cell))
