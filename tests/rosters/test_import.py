import io
import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Member, Unit
from evacportal.audit.models import Event
from evacportal.common.errors import Conflict, Invalid, TooLarge
from evacportal.rosters import actions
from evacportal.rosters.actions import imports
from evacportal.rosters.importing.tables import MOST_ROWS
from tests.factories import UnitFactory

CLEAN = """Name,ID,Rank,E-mail,Unit,Active
José Núñez,0042,Captain,jose@example.test,Engine 1,yes
Renée O’Hara,007,Firefighter,,,no
"""
PEOPLE = [
    ("José Núñez", "0042", "Captain", "jose@example.test", "Engine 1", True),
    ("Renée O’Hara", "007", "Firefighter", "", None, False),
]
OTHER_HEADINGS = """Last Name,FIRST_NAME,Badge #,Title,Email Address (work),Company,Status,Shoe size
Núñez,José,="0042",Captain,José <Jose@Example.test>,e1,Active,9
O’Hara,Renée,'007,Firefighter,N/A,-,Retired,7
"""
VARIANTS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows code page with semicolons": CLEAN.replace(",", ";").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "separator line": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
    "title": f"Member\nAlder Fire, roster; 2026,,,\n\n{CLEAN}".encode(),
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,\n").encode(),
    "padding and an empty column": re.sub("(?m)^(.+)$", r",\1,", CLEAN.replace(",", " ,\xa0 ")).encode(),
    "repeated headings and rows": (CLEAN * 2).encode(),
    "rules": f"```\n{CLEAN}-----,---\n```\n".encode(),
    "totals": f"{CLEAN}Total,2\nPrinted 1/2/2026\n".encode(),
    "other headings": OTHER_HEADINGS.encode(),
}


@pytest.fixture
def department(cast):
    UnitFactory(department=cast.department, name="Engine 1", code="E1")
    return cast.department


def load(department, content, kind="members", action=actions.import_roster, **options):
    return action(
        department, kind, content if isinstance(content, bytes) else content.encode(), actor=SYSTEM, **options
    )


def faults(department, content, kind="members"):
    return {
        row: " ".join(said)
        for row, said in load(department, content, kind, actions.preview_import).faults.items()
    }


def roster():
    return list(Member.objects.values_list("name", "badge", "rank", "email", "unit__name", "active"))


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("content", VARIANTS.values(), ids=VARIANTS)
def test_a_file_reads_the_same_however_it_was_saved(department, content):
    load(department, content)
    assert roster() == PEOPLE


def test_a_workbook_reads_as_excel_shows_it(department):
    book = Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("2026")
    for row in (["Alder roster"], [], ["Name", "ID", "Unit", "Active", "Hired"]):
        sheet.append(row)
    sheet.append(["Al Ash", 42, "Engine 1", True, date(2020, 1, 2)])
    sheet.append(["Bo\nBeech", 1204.0, None, False])
    sheet["B4"].number_format, sheet["B5"].number_format = "0000", "00\\-00"
    sheet.merge_cells("C4:C5")
    sheet["A1000000"].number_format = "@"
    plan = load(department, saved(book))
    assert roster() == [
        ("Al Ash", "0042", "", "", "Engine 1", True),
        ("Bo Beech", "12-04", "", "", "Engine 1", False),
    ]
    assert plan.notes == [
        "Only the sheet 2026 was read, and not Sheet.",
        "These columns are not used: Hired.",
    ]


def test_what_excel_has_spoiled_is_named(department):
    book = Workbook()
    for row in (["Name", "ID"], ["Al", date(2026, 12, 4)], ["Bo", "#N/A"], ["Cy", "=1+1"]):
        book.active.append(row)
    found = faults(department, saved(book))
    assert ["date" in found[2], "error" in found[3], "formula" in found[4]] == [True] * 3


def test_every_bad_row_is_named_and_nothing_is_saved(department):
    content = (
        "Roster\n\nName,ID,E-mail,Unit,Active\nGood One,1,,,\n,2,,,\nBad Mail,3,nope,,\n"
        "Bad Unit,4,,Engine 7,\nSame Id,1,,,\nUnsure,5,,,maybe\nAsh, Al,6,,,yes\nRounded,1.2E+11,,,\n"
        f"{'x' * 121},7,,,\nTwin\nTwin\n"
    )
    expected = {
        5: "no name",
        6: "valid email",
        7: "no unit “Engine 7”",
        8: "also that of row 4",
        9: "yes or no",
    }
    expected |= {10: "more cells", 11: "rounded", 12: "at most 120", 14: "Row 13 has the same name"}
    found = faults(department, content)
    assert found.keys() == expected.keys()
    assert all(expected[row] in found[row] for row in found), found
    with pytest.raises(Invalid) as refusal:
        load(department, content)
    assert (len(refusal.value.fields), roster(), Event.objects.count()) == (9, [], 0)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"Name,ID\n", "no rows"),
        (b"Al Ash,Member\nBo Beech,Captain\n", "column headed Name"),
        (b"ID,Rank\n1,Member\n2,Captain\n", "column headed Name"),
        (b"Name,Name\nAl,Bo\n", "Two columns"),
        (b'Name,Notes\nAl,"open\nBo,x\n', "Row 2 has a quotation mark"),
        (b"Name,Kind,Crew size\nEngine 2,engine,4\n", "Import the file as units"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"<html><table>", "web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x0dIHDR", "not a text file"),
        (b"Name\n" + b"Al\n" * (MOST_ROWS + 1), "limit"),
        (b"Name\n" + b"A" * 2**20, "over 1 MB"),
        (b"Name" + b",x" * 200, "200 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(department, content, said):
    with pytest.raises((Invalid, TooLarge), match=said):
        load(department, content)


def test_repeating_an_import_changes_nothing_and_a_later_file_changes_only_what_it_says(department):
    load(department, CLEAN)
    assert load(department, CLEAN).unchanged == 2
    load(department, "ID,Name,Rank\n0042,José Núñez-Lee,Chief\n")
    assert roster() == [("José Núñez-Lee", "0042", "Chief", *PEOPLE[0][3:]), PEOPLE[1]]
    first, second = Event.objects.all()
    assert first.summary == "System imported members: 2 added, 0 changed."
    assert second.data["changed"][0]["before"] == {"name": "José Núñez", "rank": "Captain"}


def test_ids_that_lost_their_zeros_make_no_twins_and_namesakes_stay_apart(department):
    load(department, CLEAN)
    load(department, CLEAN.replace(",0042", ",42").replace(",007", ",7"))
    assert roster() == PEOPLE
    assert load(department, "Name,ID\nJosé Núñez,43\n").added == 1
    assert "2 members have this name" in faults(department, "Name\nJosé Núñez\n")[2]


def test_units_take_their_kind_from_words_that_people_use(department):
    load(
        department,
        "Apparatus;Type;Staffing;Unit ID\nE-One;Pumper;3,0;e1\nTower 2;;;L02\nAir 5;;1;\n",
        "units",
    )
    assert list(Unit.objects.values_list("name", "kind", "crew_size", "code")) == [
        ("Air 5", "other", 1, ""),
        ("E-One", "engine", 3, "e1"),
        ("Tower 2", "ladder", 4, "L02"),
    ]
    found = faults(department, "Name,Kind,Crew,Code\nA,zeppelin,4,\nB,,-1,\nC,,100,\nAir 5,,,L02\n", "units")
    assert (list(found), found[5]) == ([2, 3, 4, 5], "CAD code “L02” is also that of Tower 2.")


def test_a_file_with_no_names_renames_no_unit(department):
    load(department, "CAD code,Type,Crew\nE1,pumper,3\nL2,tower,4\n", "units")
    assert list(Unit.objects.values_list("name", "crew_size")) == [("Engine 1", 3), ("L2", 4)]


def test_curled_and_straight_apostrophes_name_the_same_member_and_unit(department):
    load(department, "Name\nChief's car\n", "units")
    load(department, "Name\nRenée O'Hara\n")
    assert load(department, "Name,Unit\nRenée O’Hara,Chief’s car\n").added == 0
    assert load(department, "Name\nChief’s car\n", "units").added == 0
    assert Member.objects.get().unit.name == "Chief’s car"


def test_a_name_in_another_script_is_not_taken_for_a_remark(department):
    assert load(department, "ID,Name\n#42,Иван Петров\n").added == 1


def test_a_countys_file_is_not_poured_into_one_department(department):
    assert list(faults(department, "Name,Department\nAl,Alder Fire\nBo,Birch Fire\n")) == [3]


def test_a_change_made_after_the_preview_or_during_the_import_stops_it(department, monkeypatch):
    previewed = load(department, CLEAN, action=actions.preview_import).fingerprint
    Member.objects.create(department=department, name="Someone Else", badge="007")
    with pytest.raises(Conflict):
        load(department, CLEAN, previewed=previewed)
    monkeypatch.setattr(
        imports, "_statements", lambda plan: actions.delete_member(Member.objects.get(), actor=SYSTEM)
    )
    with pytest.raises(Conflict):
        load(department, CLEAN)


def test_the_largest_import_writes_a_hundred_rows_at_a_time(department, django_assert_max_num_queries):
    content = "Name,ID,Unit\n" + "".join(f"Member {n},{n:05},E1\n" for n in range(MOST_ROWS))
    with django_assert_max_num_queries(45):
        assert load(department, content).added == Member.objects.count() == MOST_ROWS


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["units", "members"])
def test_an_export_imports_as_it_was(cast, client_of, department, kind, ending):
    load(department, CLEAN)
    Member.objects.create(department=department, name='=SUM(A1) "x", y', badge="-01", rank="'@home")
    UnitFactory(department=cast.neighbour, name="Engine 1")
    content = client_of(cast.author).get(f"/admin/rosters/alder/{kind}.{ending}").content
    plan = load(department, content, kind)
    assert (plan.changes, plan.notes, plan.unchanged) == ([], [], getattr(department, kind).count())


def test_the_api_previews_and_imports_for_an_administrator_alone(cast, client_of, department):
    def post(user, **more):
        sent = {
            "department": "alder",
            "lists": "members",
            "file": SimpleUploadedFile("r.csv", CLEAN.encode()),
        }
        return client_of(user).post("/api/v1/roster-imports/", sent | more, format="multipart")

    assert (post(cast.dispatcher).status_code, post(cast.outsider).status_code) == (403, 404)
    assert (post(cast.author, preview=True).json()["added"], roster()) == (2, [])
    assert (post(cast.author).status_code, roster()) == (200, PEOPLE)


def test_the_page_offers_only_ones_own_departments(cast, client_of):
    sent = {
        "department": cast.neighbour.pk,
        "kind": "members",
        "file": SimpleUploadedFile("r.csv", b"Name\nAl"),
    }
    page = client_of(cast.author).post("/admin/rosters/", sent, format="multipart").text
    assert "valid choice" in page
    assert "Birch" not in page
