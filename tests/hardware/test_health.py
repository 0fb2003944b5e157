from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from evacportal.agencies.access import SYSTEM
from evacportal.audit.alarms import clear_alarm
from evacportal.audit.models import Alarm
from hardware import actions, health, tasks
from hardware.models import HornHealth
from tests.hardware.support import horn_on


@pytest.fixture
def board(bench):
    return bench.board()


@pytest.fixture
def horn(board, unit):
    return horn_on(board, unit)


@pytest.fixture
def alarmed(horn, board, bench, time_machine):
    time_machine.move_to(timezone.now())
    bench.fault(board, "refuse")
    tasks.poll_horns()
    time_machine.shift(timedelta(minutes=4))
    tasks.poll_horns()
    assert standing() == []
    time_machine.shift(timedelta(minutes=2))
    tasks.poll_horns()
    return horn


def standing():
    return [alarm.message for alarm in Alarm.objects.filter(cleared_at=None)]


def of(horn):
    return health.health_of([horn.pk])[horn.pk]


def writes(work):
    with CaptureQueriesContext(connection) as queries:
        work()
    return [query["sql"] for query in queries if query["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]


def test_health_follows_the_device_and_is_unknown_when_old(horn, board, bench, time_machine):
    assert of(horn).ok is None
    health.poll([horn.pk])
    assert of(horn).ok is True
    bench.fault(board, "refuse")
    health.poll([horn.pk])
    assert (of(horn).ok, of(horn).detail) == (False, "The board refused the connection.")
    time_machine.move_to(timezone.now() + timedelta(minutes=4))
    assert of(horn).ok is None


def test_a_poll_is_one_write_and_none_when_nothing_changed(board, unit, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    ids = [horn_on(board, unit, relay).pk for relay in range(1, 26)]
    assert len(writes(lambda: health.poll(ids))) == 1
    assert writes(lambda: health.poll(ids)) == []
    assert all(each.ok for each in health.health_of(ids).values())


def test_hung_horns_are_asked_together(bench, unit, patience):
    boards = [bench.board() for _ in range(10)]
    for board in boards:
        bench.fault(board, "hang")
    patience(1)
    health.poll([horn_on(board, unit).pk for board in boards])
    asked = [board.commands("status")[0].at for board in boards]
    assert max(asked) - min(asked) < 5
    assert set(HornHealth.objects.values_list("ok", "detail")) == {(False, "The board did not answer.")}


def test_warnings_stand_until_the_next_inspection(horn, board):
    board.linked = {1}
    tasks.inspect_horns()
    board.linked = set()
    health.poll([horn.pk])
    assert len(of(horn).warnings) == 1
    tasks.inspect_horns()
    assert of(horn).warnings == ()


def test_a_poll_does_not_undo_an_inspection_that_overtakes_it(horn, board, monkeypatch):
    health.poll([horn.pk])
    board.linked = {1}
    monkeypatch.setattr(
        health, "_unchanged", lambda *_: tasks.inspect_horns()
    )  # Between its read and its write.
    health.poll([horn.pk])
    assert len(of(horn).warnings) == 1


def test_the_slow_round_skips_horns_just_asked_or_not_relied_on(horn, board, unit):
    horn_on(board, unit, 2, enabled=False)
    health.poll([horn.pk])
    tasks.poll_horns()
    assert [each.relay for each in board.log] == [1]


def test_a_lasting_fault_raises_one_alarm_and_recovery_clears_it(alarmed, board, bench):
    health.poll([alarmed.pk], inspect=True)
    [message] = standing()
    assert message.startswith("The horn of Engine 9 has not answered for over five minutes.")
    bench.fault(board, "none")
    health.poll([alarmed.pk])
    assert standing() == []


def test_an_alarm_that_a_person_cleared_stays_cleared(alarmed, time_machine):
    clear_alarm(alarmed.department_id, health.alarm_key(alarmed.pk))
    time_machine.shift(timedelta(minutes=10))
    tasks.poll_horns()
    assert standing() == []


def test_disabling_a_horn_clears_its_alarm(alarmed):
    alarmed.enabled = False
    actions.save_device(alarmed, actor=SYSTEM)
    assert standing() == []


def test_taking_a_unit_out_of_service_clears_its_alarm(alarmed, unit):
    unit.in_service = False
    unit.save()
    tasks.poll_horns()
    assert standing() == []
