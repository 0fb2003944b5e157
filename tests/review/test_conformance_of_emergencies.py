"""Each rule about a MAYDAY, a PASS alarm and re-entry, met and not met."""

from datetime import timedelta

import pytest
from django.utils import timezone

from incidents import actions
from incidents.actions import accountability as people
from tests.review.story import DEVIATED, MET, NONE, SOP, Story
from tests.review.support import record_steps, rows


@pytest.fixture
def story(cast, wait):
    return Story(cast, SOP)


@pytest.mark.parametrize(
    ("seconds", "then", "verdict"),
    [
        (20, lambda story: story.declare(crew=story.engine), MET),
        (20, lambda story: story.declare(), MET),
        (20, lambda story: story.count(story.engine, 4), MET),
        (20, lambda story: None, NONE),
        (20, lambda story: story.count(story.engine, None), NONE),
        (20, lambda story: story.count(story.engine, 3, expected=3), NONE),
        (90, lambda story: story.declare(crew=story.engine), DEVIATED),
        (90, lambda story: story.declare(crew=story.ladder), DEVIATED),
        (90, lambda story: story.count(story.engine, 4), DEVIATED),
    ],
)
def test_anyone_missing_calls_for_a_mayday(story, wait, seconds, then, verdict):
    story.order()
    story.count(story.engine, 3)
    wait(seconds)
    then(story)
    assert story.verdicts("mayday_for_missing") == [verdict]


def test_a_mayday_that_names_no_unit_is_not_credited_to_two_short_ones(story):
    story.order()
    story.count(story.engine, 3)
    story.count(story.ladder, 1)
    story.declare()
    assert story.verdicts("mayday_for_missing") == [NONE, NONE]
    story.declare(crew=story.ladder)
    assert story.verdicts("mayday_for_missing") == [NONE, MET]


def test_a_mayday_that_is_handled_by_the_book_and_one_that_is_not(story, wait):
    good, bad = story.declare(who="Kim"), story.declare()
    wait(7)
    story.do(people.acknowledge_emergency, good, by="Chief Lee")
    story.do(people.update_emergency, good, report={"air": "Half"})
    story.do(people.tick_checklist, good, "plan")
    for kind in ("risk_assessment", "rescue_entry", "backup_team"):
        story.do(people.record_measure, good, kind, note="Squad 1")
    story.do(people.record_measure, bad, "rescue_entry", note="Squad 2")
    wait(5)
    story.do(people.record_measure, bad, "risk_assessment")
    story.clear(good)
    for rule in ("mayday_acknowledged", "mayday_report", "backup_team", "mayday_checklist", "mayday_cleared"):
        assert story.verdicts(rule) == [MET, NONE], rule
    assert story.verdicts("risk_assessment") == [MET, DEVIATED]
    assert rows(story.incident, "mayday_acknowledged")[0].actual == "By Chief Lee, after 7 s."
    assert story.verdicts("clearing_broadcast") == []  # Not while another stands.


def test_a_rescue_with_no_assessment_on_record_and_a_backup_named_too_late(story, wait):
    call = story.declare()
    story.do(people.record_team_out, story.do(people.record_measure, call, "rescue_entry", note="Squad 1"))
    wait(5)
    story.do(people.record_measure, call, "backup_team", note="Squad 2")
    assert story.verdicts("risk_assessment") + story.verdicts("backup_team") == [NONE, DEVIATED]


def test_a_clearing_is_broadcast_only_once_its_order_has_been_given(story):
    story.clear(story.declare())
    assert story.verdicts("clearing_broadcast") == [NONE]
    order = story.incident.orders.get()
    first, second = order.outputs.all()
    record_steps(order, first, (0, "confirmed"))
    record_steps(order, second, (0, "failed"))
    assert story.verdicts("clearing_broadcast") == [DEVIATED]
    story.do(actions.confirm_by_hand, second)
    (row,) = rows(story.incident, "clearing_broadcast")
    assert (row.verdict, row.basis) == (MET, ["confirmed", "manual"])


def test_a_reopened_mayday_must_be_acknowledged_and_cleared_anew(story, wait):
    call = story.declare()
    story.do(people.acknowledge_emergency, call)
    story.clear(call)
    for output in story.incident.orders.get().outputs.all():
        story.do(actions.confirm_by_hand, output)
    wait(40)
    story.do(people.reopen_emergency, call, reason="The wrong man.")
    story.clear(call, broadcast=False)
    assert story.verdicts("mayday_acknowledged") == [MET, NONE]
    assert story.verdicts("mayday_cleared") == [DEVIATED, MET]
    assert story.verdicts("clearing_broadcast") == [MET, NONE]


def test_a_clearing_that_could_not_be_broadcast_deviates(story, monkeypatch):
    call = story.declare()
    monkeypatch.setattr("incidents.orders.audio.rendered_for", lambda *_: 1 / 0)
    story.clear(call)
    assert story.verdicts("clearing_broadcast") == [DEVIATED]


def test_a_pass_alarm_is_checked(story):
    first, _ = story.declare("pass_alarm"), story.declare("pass_alarm")
    story.do(people.clear_emergency, first, outcome="Set off by accident.")
    assert story.verdicts("pass_alarm") == [MET, NONE]


def test_reentry_needs_the_named_authority(story):
    story.order()
    story.count_everyone()
    assert story.verdicts("reentry") == [NONE]
    story.do(people.authorise_reentry, authorised_by="incident_commander")
    assert story.verdicts("reentry") == [MET]
    by_an_officer = story.retold(
        "reentry", "reentry.authorised", lambda one: one.data.update(authorised_by="officer") or one
    )
    assert by_an_officer == [DEVIATED]


def test_reentry_with_people_missing_or_with_no_word_at_all_deviates(story, wait):
    story.order()
    story.do(people.authorise_reentry, authorised_by="incident_commander", override_reason="No time.")
    story.order()
    for zone in ("cold", "hot"):
        wait(10)
        story.do(actions.update_crew, story.engine, zone=zone)
    assert story.verdicts("reentry") == [DEVIATED, DEVIATED]


def test_a_late_reentry_is_judged_by_who_was_out_at_the_time(story, wait):
    story.order()
    wait(300)
    story.count_everyone()
    then = timezone.now() - timedelta(seconds=200)
    story.do(people.authorise_reentry, authorised_by="incident_commander", at=then)
    verdict, actual = story.says("reentry")
    assert (verdict, actual.endswith("Alder Ladder 2 has not been counted.")) == (DEVIATED, True)


def test_a_rescue_team_may_go_in_only_for_its_rescue(story, wait):
    def go_in():
        for zone in ("cold", "hot"):
            wait(10)
            story.do(actions.update_crew, story.engine, zone=zone)

    story.order()
    go_in()
    entry = story.do(people.record_measure, story.declare(), "rescue_entry", crew=story.engine)
    assert story.verdicts("reentry") == [NONE]
    story.do(people.record_team_out, entry)
    go_in()
    assert story.verdicts("reentry") == [DEVIATED]
