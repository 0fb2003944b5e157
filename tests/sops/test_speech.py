import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sops.signals.speech.spoken import sentences, spoken


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("1400 N Cox St", "fourteen hundred North Cox Street"),
        ("1400 N COX ST", "fourteen hundred North Cox Street"),
        ("1400 N. Cox St. evacuate", "fourteen hundred North Cox Street evacuate"),
        ("100 Main St. Leave now.", "one hundred Main Street. Leave now."),
        ("St Paul St", "Saint Paul Street"),
        ("at 20 N St. Paul St", "at twenty North Saint Paul Street"),
        ("9 Elm St St Louis", "nine Elm Street Saint Louis"),
        ("2000 E St NW", "two thousand E Street Northwest"),
        ("305 W 42nd St, Apt 4A", "three oh five West forty second Street, Apartment four ay"),
        ("1005 Dr King Dr", "ten oh five Doctor King Drive"),
        ("123 1/2 Oak Ave", "one twenty three and a half Oak Avenue"),
        ("12345 Elm Rd", "one two three four five Elm Road"),
        ("Main St / Oak Ave", "Main Street and Oak Avenue"),
        ("I-95 NB MM 64.5", "Interstate ninety five Northbound mile marker sixty four point five"),
        ("20th St, 112th Ave, 9th Rd", "twentieth Street, one hundred twelfth Avenue, ninth Road"),
        ("10 E St. Leave now.", "ten E Street. Leave now."),
        ("Box 12-4", "Box twelve four"),
        ("Leave the IDLH for a PAR", "Leave the I D L H for a par"),
        ("Go to side E. Stay 1,000 ft back", "Go to side E. Stay one thousand feet back"),
        ("5 Côte Rd", "five Cote Road"),
        ("Покиньте здание 5", ""),
    ],
)
def test_it_is_said_as_a_dispatcher_says_it(written, said):
    assert spoken(written) == said


def test_the_manuals_table_is_true():
    manual = (Path(__file__).parents[2] / "docs/speech.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+) \| (.+) \|$", manual.partition("| Written | Said |")[2], re.MULTILINE)
    assert len(rows) > 5
    assert [(written, spoken(written)) for written, _ in rows] == rows


def test_a_departments_own_list_wins_by_whole_words_the_longest_first():
    own = {"thames": "Thaymz", "Thames Ct": "the court", "PAR": "P A R", "": "nothing"}
    said = spoken("THAMES St, Thames Ct, Thameside Park, PAR", own)
    assert said == "Thaymz Street, the court, Thameside Park, P A R"


PIECES = [
    "<pitch level='500'>",
    "-o",
    "St",
    "N",
    ".",
    " ",
    "1",
    "/",
    "#",
    "ſ",
    "İ",
    "٣",
    "\ue000",
    "\n",
    "A",
    "-",
]


@given(
    st.text() | st.lists(st.sampled_from(PIECES)).map("".join),
    st.dictionaries(st.sampled_from(PIECES), st.text() | st.sampled_from(PIECES), max_size=3),
)
def test_nothing_that_an_engine_could_take_for_markup_or_an_option_gets_through(text, own):
    for sentence in sentences(spoken(text, own)):
        assert re.fullmatch(r"[A-Za-z][A-Za-z ,']*\.", sentence)
