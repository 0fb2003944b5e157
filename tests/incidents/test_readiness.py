import itertools

import pytest

from evacportal.audit.models import Alarm
from hardware import health
from incidents import metrics, readiness
from incidents.clock import Stamp
from incidents.models import Worker
from tests.factories import UnitFactory
from tests.hardware.support import Bench, channel_on, horn_on
from tests.incidents.support import PLAIN, an_incident, an_order
from tests.sops.support import put_in_force


def workers(**fields):
    Worker.objects.all().delete()
    for name in "ab":
        Worker.objects.create(name=name, **{"stamp": Stamp.now().as_json(), **fields})


def verdict(department):
    return readiness.of([department])[0].verdict


def test_a_department_without_hardware_is_ready_by_hand_once_an_sop_is_in_force(cast):
    assert verdict(cast.department) == "not_ready"
    put_in_force(cast.department, PLAIN)
    assert verdict(cast.department) == "manual"


def test_a_dead_horn_is_named(cast, client_of):
    put_in_force(cast.department, PLAIN)
    with Bench() as bench:
        board = bench.board()
        horn = horn_on(board, UnitFactory(department=cast.department, name="Engine 9"))
        channel_on(bench.gateway(), cast.department)
        health.poll([horn.pk])
        assert verdict(cast.department) == "not_ready"
        workers(stamp=Stamp.now(ago=-2).as_json())
        assert verdict(cast.department) == "ready"
        bench.fault(board, "refuse")
        health.poll([horn.pk])
    assert "Engine 9: " in client_of(cast.dispatcher).get("/readiness/").text


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"retired": True}, readiness.NO_WORKER),
        ({"stamp": Stamp.now(ago=4).as_json()}, readiness.NO_WORKER),
        ({"broker_ok": False}, readiness.NO_BROKER),
        ({"lag": 0.3}, readiness.OVERLOADED),
    ],
)
def test_faults_of_the_whole_system(db, fields, fault):
    workers(**fields)
    assert readiness.system_faults() == [fault]


def test_a_worker_is_not_called_dead_because_its_reader_was_held_up(db, monkeypatch):
    workers()
    clock = itertools.chain([0], itertools.repeat(59))
    monkeypatch.setattr(readiness, "ticks", lambda: next(clock))
    monkeypatch.setattr(Stamp, "age", lambda stamp: 60)
    assert readiness.system_faults() == []


def test_a_lasting_fault_raises_one_alarm_which_clears_itself(cast, monkeypatch):
    department = cast.department
    readiness.alarm_on_lasting_faults()
    assert not Alarm.objects.exists()
    monkeypatch.setattr(readiness, "LASTING_SECONDS", 0)
    readiness.alarm_on_lasting_faults()
    readiness.alarm_on_lasting_faults()
    assert Alarm.objects.get(cleared_at=None).agency_id == department.pk
    workers()
    readiness.alarm_on_lasting_faults()
    assert not Alarm.objects.filter(cleared_at=None).exists()


def test_metrics_count_recent_orders(cast):
    an_order(an_incident(cast.department))
    samples = {
        (one.name, *one.labels.values()): one.value for family in metrics.collect() for one in family.samples
    }
    assert samples["evacportal_recent_orders", "pending"] == 1
    assert samples["evacportal_open_incidents",] == 1
