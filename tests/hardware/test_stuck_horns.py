"""A relay that is on with no signal behind it, on a simulated board."""

from types import SimpleNamespace

import pytest

from evacportal.agencies.access import SYSTEM
from evacportal.audit.alarms import clear_alarm
from evacportal.audit.models import Alarm
from hardware import actions, health, stuck
from hardware.models import Horn
from incidents import readiness
from tests.factories import UnitFactory
from tests.hardware.support import horn_on
from tests.incidents.support import an_incident, an_order


@pytest.fixture
def board(bench):
    return bench.board()


@pytest.fixture
def horn(cast, board, monkeypatch):
    monkeypatch.setattr(stuck, "_first_seen", {})
    board.receive("latch", 1)
    return horn_on(board, UnitFactory(department=cast.department, name="Engine 9"))


@pytest.fixture
def check(horn, monkeypatch):
    """Polls the horn this many seconds after the last time, and returns the alarms that stand."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(stuck, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def after(seconds):
        clock.now += seconds
        health.poll([horn.pk])
        return [alarm.message for alarm in Alarm.objects.filter(cleared_at=None)]

    return after


def test_it_raises_one_alarm_that_names_the_unit_and_clears_once_the_relay_is_off(cast, board, check):
    assert check(0) == check(4) == []
    (message,) = check(2)
    assert message.startswith("The horn relay of Engine 9 reads on")
    assert check(60) == [message]
    assert readiness.ReadinessFinding("warning", message) in readiness.of([cast.department])[0].findings
    assert {command.kind for command in board.log} == {"latch", "status"}
    board.receive("off", 1)
    assert check(2) == []


def test_two_short_sounds_are_not_one_long_one(board, check):
    check(0)
    board.receive("off", 1)
    check(60)
    board.receive("latch", 1)
    assert check(60) == []


def test_a_horn_that_a_signal_holds_may_be_on(cast, horn, check):
    an_order(an_incident(cast.department, units=[horn.unit]))
    assert check(0) == check(60) == check(60) == []


def test_so_may_one_that_a_signal_holds_under_another_name(cast, horn, board, check):
    twin = Horn(unit=UnitFactory(department=cast.department), driver=board.driver)
    for each in (horn, twin):
        actions.save_device(each, board.config(1), actor=SYSTEM)
    an_order(an_incident(cast.department, units=[twin.unit]))
    assert check(0) == check(60) == []


def test_a_board_that_falls_silent_is_not_taken_to_be_off(bench, board, check):
    check(0)
    alarms = check(6)
    bench.fault(board, "refuse")
    assert check(2) == alarms != []


def test_an_alarm_that_a_person_cleared_comes_back_only_with_a_new_fault(horn, board, check):
    check(0)
    check(6)
    clear_alarm(horn.department_id, stuck.alarm_key(horn.pk))
    assert check(60) == []
    board.receive("off", 1)
    check(2)
    board.receive("latch", 1)
    assert (len(check(2)), len(check(6))) == (0, 1)


def test_deleting_the_horn_clears_its_alarm(horn, check):
    check(0)
    assert check(6)
    actions.delete_device(horn, actor=SYSTEM)
    assert not Alarm.objects.filter(cleared_at=None)
