import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from evacportal.common.schedule import Job
from evacportal.operations import scheduler
from evacportal.operations.scheduler import Scheduler, run_if_due
from tests.operations.support import eventually

pytestmark = pytest.mark.django_db(transaction=True)


def test_one_slow_worker_leads_until_its_lease_lapses(time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    first, second = Scheduler([]), Scheduler([])
    assert (first.claim(), second.claim(), first.claim()) == (True, False, True)
    assert scheduler.is_running()

    time_machine.shift(scheduler.LEASE_SECONDS + 1)

    assert not scheduler.is_running()
    assert (second.claim(), first.claim()) == (True, False)
    assert (second.leading, first.leading) == (True, False)


def test_setting_the_clock_back_stalls_nothing(time_machine):
    runs = []
    daily = Job("daily", 86400, lambda: runs.append(1))
    Scheduler([]).claim()
    run_if_due(daily)

    time_machine.move_to(timezone.now() - timedelta(days=30))
    run_if_due(daily)

    assert Scheduler([]).claim()
    assert len(runs) == 2


def test_a_rare_job_runs_once_a_period_whoever_asks(time_machine):
    runs = []
    hourly = Job("hourly", 3600, lambda: runs.append(1))
    time_machine.move_to(timezone.now(), tick=False)
    run_if_due(hourly)

    time_machine.shift(3590)
    assert run_if_due(hourly) == pytest.approx(10)
    assert len(runs) == 1

    time_machine.shift(10)
    run_if_due(hourly)
    assert len(runs) == 2


def test_a_job_that_fails_is_logged_and_tried_again_within_a_minute(caplog):
    outcomes = [OSError("The mail server is down."), None, AssertionError("It ran a third time.")]

    def work():
        if error := outcomes.pop(0):
            raise error

    daily = Job("daily", 86400, work)
    assert run_if_due(daily) <= 60
    run_if_due(daily)
    run_if_due(daily)

    assert len(outcomes) == 1
    assert "daily failed" in caplog.text


def test_a_frequent_job_costs_no_query():
    with CaptureQueriesContext(connection) as queries:
        run_if_due(Job("often", 2, lambda: None))
    assert len(queries) == 0


def test_of_two_hosts_one_runs_the_jobs_and_the_other_takes_over_when_it_stops():
    runs, unstick = [], threading.Event()
    stuck = Job("stuck", 0.05, unstick.wait)
    first, second = (Scheduler([stuck, Job("often", 0.05, lambda n=n: runs.append(n))]) for n in (1, 2))
    first.start()
    try:
        eventually(lambda: runs)
        second.start()
        eventually(lambda: len(runs) > 30)
        assert set(runs) == {1}
        unstick.set()
        first.stop(30)
        eventually(lambda: runs[-1] == 2)
    finally:
        unstick.set()
        first.stop(30)
        second.stop(30)
    assert not scheduler.is_running()
