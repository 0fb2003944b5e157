"""What `evacportal setup` makes of its answers."""

import io

import pytest
from django.core.management import call_command

from evacportal.agencies.models import Commission, User
from evacportal.common.errors import Conflict, Invalid
from evacportal.operations import installation
from evacportal.operations.models import Installation

ANSWERS = {
    "commission": "Tinder County",
    "time_zone": "America/Chicago",
    "name": "Ida Mae Example",
    "email": "ida@example.test",
    "username": "ida",
}


@pytest.fixture(autouse=True)
def migrated(db, monkeypatch):
    monkeypatch.setattr(installation, "migrate", lambda: None)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_with_no_terminal_a_password_is_made_up_and_printed(capsys):
    call_command("setup", **ANSWERS)

    (line,) = [line for line in capsys.readouterr().out.splitlines() if line.startswith("The password")]
    assert User.objects.get().check_password(line.split()[-1])


def test_setting_up_twice_changes_nothing():
    call_command("setup", **ANSWERS)
    with pytest.raises(Conflict, match="already set up"):
        call_command("setup", **ANSWERS | {"commission": "Another", "username": "another"})
    assert (Commission.objects.count(), User.objects.count()) == (1, 1)


def test_at_a_terminal_a_bad_answer_is_asked_for_again(monkeypatch, capsys):
    typed = ["Tinder County", "Central", "America/Chicago", "", "Ida Example", "ida@example.test", "ida"]
    passwords = iter(["short", "correct horse battery", "a slip", *["correct horse battery"] * 2])
    monkeypatch.setattr("sys.stdin", Terminal("\n".join(typed)))
    monkeypatch.setattr("getpass.getpass", lambda prompt: next(passwords))

    call_command("setup")

    assert len(capsys.readouterr().err.splitlines()) == 4
    assert User.objects.get().check_password("correct horse battery")
    assert Commission.objects.get().time_zone == "America/Chicago"


@pytest.mark.parametrize(
    ("answer", "named"),
    [
        ({"time_zone": "Central"}, "--time-zone: Central is not a time zone"),
        ({"email": "ida"}, "--email"),
        ({"username": "ida@example.test"}, "--username"),
        ({"commission": None, "email": ""}, "give --commission, --email"),
        ({"commission": "x" * 200}, "120"),
        ({"password_stdin": True}, "too short"),
    ],
)
def test_a_bad_answer_is_named_and_nothing_is_saved(monkeypatch, answer, named):
    monkeypatch.setattr("sys.stdin", io.StringIO("short\n"))
    with pytest.raises(Invalid, match=named):
        call_command("setup", **ANSWERS | answer)
    assert [model.objects.count() for model in (User, Commission, Installation)] == [0, 0, 0]
