"""The index, the statistics, and the demo's incidents that fill them."""

import csv
import io
from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import User
from evacportal.audit.models import Event
from incidents import actions, demo
from incidents.actions import accountability as people
from incidents.demo.history import add_past_incidents
from incidents.models import Incident, Order, Output, Rendering
from incidents.review import actions as review
from incidents.review.dossier import open_dossier
from incidents.review.models import Figures, Tally
from incidents.review.trends import figures
from sops.actions import acknowledge_version
from sops.models import Version
from tests.incidents.support import an_incident, an_order, wired_unit
from tests.review.support import record_steps

DAY = 24 * 3600


def run(department, wait, par, delay=0.0, **details):
    incident = an_incident(department, units=[wired_unit(department)], **details)
    order = an_order(incident)
    record_steps(order, order.outputs.get(kind="horn"), (0, "confirmed", {"offset": delay}))
    people.start_par(incident, actor=SYSTEM)
    wait(par)
    counter = User(username="counter", first_name="Cal")
    counter.grants = {department.pk: frozenset({"dispatcher"})}
    people.record_count(incident.crews.get(), 4, actor=Actor.person(counter))
    actions.close_incident(incident, actor=SYSTEM)
    return incident


@pytest.fixture
def history(cast, wait):
    """In March, two incidents of Alder's and one far away; in April, Birch's incident and Alder's drill."""
    first = run(cast.department, wait, 100, 0.2)
    run(cast.department, wait, 200, 4)
    run(cast.elsewhere, wait, 999)
    finding = review.add_finding(first, "Slow", actor=SYSTEM)
    for due in (date(2026, 3, 9), date(2026, 12, 1)):
        review.add_action(finding, "Drill", actor=SYSTEM, owner="Kim", due_on=due)
    version = Version.objects.get(procedure__agency=cast.department)
    acknowledge_version(version, actor=Actor.person(cast.member))
    assert cast.dispatcher
    wait(31 * DAY)
    run(cast.neighbour, wait, 600, 0.3)
    run(cast.department, wait, 30, 30, drill="live")
    figures.refresh_stale()
    return first


def assert_tallied_right():
    kept = sorted(Tally.objects.values_list("department", "month", "drill", "counts"))
    figures.rebuild_tallies()
    assert sorted(Tally.objects.values_list("department", "month", "drill", "counts")) == kept


def statistics(client, query=""):
    rows = client.get(f"/api/v1/statistics/?{query}").json()["results"]
    return {(row["group"], row["measure"]): row["value"] for row in rows}


def test_a_commission_sees_its_departments_added_up(history, cast, client_of):
    client = client_of(cast.commission_author)
    found = statistics(client)
    assert [found["All", name] for name in ("incidents", "drills", "evacuations")] == [3, 1, 3]
    assert (found["All", "mean_par_seconds"], found["All", "mean_first_signal_seconds"]) == (300, 1.5)
    assert (found["Alder Fire", "mean_par_seconds"], found["Apr 2026", "mean_par_seconds"]) == (150, 600)
    assert (found["Horn pattern", "incidents"], found["5 min to 10 min", "times"]) == (1, 1)
    assert (found["All", "overdue_actions"], found["All", "overdue_acknowledgements"]) == (1, 1)
    assert statistics(client, "of=drills")["All", "mean_par_seconds"] == 30
    assert statistics(client, "first=2026-04&department=birch")["All", "incidents"] == 1
    assert ("Birch Fire", "incidents") not in statistics(client_of(cast.safety_officer))
    for bad in ("department=zephyr", "first=2026-05", "first=1980-01", "last=04/2026", "last=0001-01"):
        assert client.get(f"/api/v1/statistics/?{bad}").status_code == 400
        assert "errorlist" in client.get(f"/review/statistics/?{bad}").text


def test_the_export_agrees_with_the_page_and_is_audited(history, cast, client_of):
    client = client_of(cast.commission_author)
    rows = list(csv.reader(io.StringIO(client.get("/review/statistics.csv").content.decode("utf-8-sig"))))
    assert ["all", "All", "mean_par_seconds", "300.0"] in rows
    assert "<dd>5 min</dd>" in client.get("/review/statistics/").text
    assert Event.objects.get(kind="export.made").chain.agency == cast.commission


def test_the_lists_read_no_events_and_the_index_filters(history, cast, client_of):
    client = client_of(cast.commission_author)
    with CaptureQueriesContext(connection) as queries:
        for page in ("", "statistics/", "actions/"):
            assert client.get(f"/review/{page}").status_code == 200
    assert not [query for query in queries if "audit_event" in query["sql"]]
    review.sign_off(history, actor=SYSTEM)
    wanted = {"": 4, "show=drills": 1, "show=deviated": 2, "show=unsigned": 3, "department=birch": 1}
    wanted |= {"first=2026-04-02": 2, "last=2026-03-02": 2, "q=alder+st": 4, "q=oak": 0, "first=soon": 0}
    assert {query: len(client.get(f"/review/?{query}").context["incidents"]) for query in wanted} == wanted


def test_figures_follow_a_correction_made_after_the_closing(history):
    before, counted = history.figures.met, history.chain.events.get(kind="par.counted")
    people.add_note(history, "Only three were out.", actor=SYSTEM, corrects=counted.seq)
    figures.refresh_stale()
    history.refresh_from_db()
    assert (history.figures.through_seq, history.figures.met) == (history.chain.head_seq, before - 1)
    assert_tallied_right()


def test_an_incident_is_tallied_without_reading_the_others_and_follows_a_change_of_zone(cast, wait):
    wait(-34 * 3600)  # Midnight has passed in New York, into March, and has not in Denver.
    first, second = (run(cast.department, wait, 100.1, 0.2) for _ in range(2))
    figures.refresh(first)
    with CaptureQueriesContext(connection) as queries:
        figures.refresh(second)
    reads = [query["sql"] for query in queries if 'FROM "review_figures"' in query["sql"]]
    assert all('"review_figures"."incident_id" =' in sql for sql in reads)
    cast.department.time_zone = "America/Denver"
    cast.department.save()
    for incident in Incident.objects.all():
        figures.refresh(incident)
        assert_tallied_right()
    assert Tally.objects.get().month == date(2026, 2, 1)


def test_an_upgrade_has_the_figures_drawn_up_again(cast, wait):
    figures.refresh(run(cast.department, wait, 100))
    right = Figures.objects.get().met
    Figures.objects.update(met=right + 1)
    figures.rebuild_tallies()
    import_module("incidents.review.migrations.0002_redraw_figures").mark_as_stale(apps, None)
    figures.refresh_stale()
    assert (Figures.objects.get().met, Tally.objects.get().counts["met"]) == (right, right)


@pytest.mark.django_db(transaction=True)
def test_the_demos_past_is_finished_fictional_and_made_once():
    demo.seed()
    add_past_incidents()
    dossiers = [open_dossier(incident) for incident in Incident.objects.filter(figures__isnull=False)]
    assert len(dossiers) == Incident.objects.exclude(closed_at=None).count() == Incident.objects.count() == 4
    assert not Order.objects.filter(finished_at=None)
    assert not Output.objects.exclude(holds=None, awaits=None)
    assert not Rendering.objects.all()
    assert not [dossier.broken for dossier in dossiers if dossier.broken]
    answered = Event.objects.filter(kind__in=["step.confirmed", "step.sent", "step.failed"])
    assert all("Fiction" in event.summary for event in answered)
    worst = {(row.rule, row.verdict) for row in max(dossiers, key=lambda one: one.incident.pk).rows}
    assert {("horn", "deviated"), ("mayday_acknowledged", "met")} <= worst
