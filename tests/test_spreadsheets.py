import csv
import io

from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from evacportal.common.spreadsheets import download, to_csv, to_xlsx, unguard

CELLS = ["=1+1", "+1", "-1", "@x", " =1", "\t1", "0042", "#N/A"]


def read_csv(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_no_csv_cell_starts_a_formula_and_numbers_stay_numbers():
    row = read_csv(to_csv(["a"], [[*CELLS, -1.5, None, True]]))[1]
    assert row == [*(f"'{cell}" for cell in CELLS[:6]), "0042", "#N/A", "-1.5", "", "yes"]


@given(st.text("'=+-@ \t\n\",aé", min_size=1))
def test_the_guard_can_be_undone(text):
    assert unguard(read_csv(to_csv(["a"], [[text]]))[1][0]) == text


def test_xlsx_text_is_stored_as_text():
    row = load_workbook(io.BytesIO(to_xlsx(["a"], [[*CELLS, "a\x07", 4]], title="a/b"))).active[2]
    assert [(cell.value, cell.data_type) for cell in row] == [
        *((cell, "s") for cell in CELLS),
        ("a\ufffd", "s"),
        (4, "n"),
    ]


def test_a_file_name_cannot_break_its_header():
    assert download('a"\r\nb.csv', ["a"], [])["Content-Disposition"] == 'attachment; filename="a\\" b.csv"'
