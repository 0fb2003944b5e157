"""Levels, ceasing work, hazard alerts, signals that fall due and time limits: enforced, and then judged."""

from datetime import timedelta
from pathlib import Path

import pytest
import time_machine
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Forbidden, Invalid
from incidents import actions
from incidents.accountability.summary import accountability_of
from incidents.actions import accountability
from incidents.models import Output
from tests.factories import UnitFactory
from tests.incidents.support import an_incident, an_order, wired_channel, wired_unit
from tests.review.story import DEVIATED, MET, NONE, SOP, Story

NOTICES = Path(__file__).with_name("notices.yaml").read_text()


@pytest.fixture
def story(cast):
    return Story(cast, NOTICES)


@pytest.fixture
def wait():
    with time_machine.travel(timezone.now()) as clock:
        yield lambda seconds: clock.shift(timedelta(seconds=seconds))


def order(story, signal, **options):
    key = f"order {story.incident.orders.count()}"
    return an_order(story.incident, signal, actor=story.actor, idempotency_key=key, **options)


def standing(story):
    return accountability_of([story.incident.pk])[story.incident.pk]


def due(story):
    return [one.signal for one in standing(story).due if one.at <= timezone.now()]


def stopped(placed):
    placed.refresh_from_db()
    return placed.stop_offset is not None


def states(placed):
    return {(output.state, bool(output.stop_reason)) for output in Output.objects.filter(order=placed)}


@pytest.fixture
def wired(cast):
    devices = {"units": [wired_unit(cast.department)], "channels": [wired_channel(cast.department)]}
    return an_incident(cast.department, NOTICES, **devices)


def test_a_graver_level_cuts_in_on_a_lesser_one(wired):
    withdraw = an_order(wired, "withdraw")
    abandon = an_order(wired, "abandon")
    assert states(withdraw) == {("yielding", False)}
    assert [output.cuts_in for output in abandon.outputs.all()] == [True, True]
    assert accountability_of([wired.pk])[wired.pk].standing_orders == [abandon.pk]


def test_a_lesser_level_never_cuts_in_nor_takes_the_place_of_a_graver_one_that_waits(wired):
    an_order(wired, "withdraw", idempotency_key="1")
    abandon = an_order(wired, "abandon")
    again = an_order(wired, "withdraw", idempotency_key="2", override_reason="For the exposure")
    assert states(abandon) == {("waiting", False)}
    assert accountability_of([wired.pk])[wired.pk].gravest == abandon
    late = actions.add_crew(wired, wired_unit(wired.department), actor=Actor("system", "System"))
    assert abandon.outputs.filter(crew=late).exists()
    assert not again.outputs.filter(crew=late).exists()


def test_a_lesser_level_waits_behind_a_graver_one_that_is_sounding(wired):
    abandon = an_order(wired, "abandon")
    with pytest.raises(Conflict, match="Abandon stands, and this is a lesser order"):
        an_order(wired, "withdraw")
    withdraw = an_order(wired, "withdraw", override_reason="For the exposure")
    assert (states(abandon), states(withdraw)) == ({("holding", False)}, {("waiting", False)})


def test_the_review_judges_each_change_of_level(story):
    for signal in ("withdraw", "abandon", "abandon", "withdraw"):
        order(story, signal, override_reason="For the exposure")
    assert story.verdicts("level") == [MET, DEVIATED]


def test_work_resumes_only_with_everyone_accounted_for_or_by_override(story):
    order(story, "quiet")
    story.count(story.engine, 3, missing="Birch")
    with pytest.raises(Conflict, match="Birch"):
        order(story, "resume")
    with pytest.raises(Conflict, match="Birch"):
        story.do(accountability.resume_work)
    assert story.assessment.ceased.name == "All quiet"
    assert story.verdicts("resume") == [NONE]

    resume = order(story, "resume", override_reason="The search goes on")
    assert (story.assessment.ceased, stopped(resume), story.verdicts("resume")) == (None, False, [DEVIATED])
    story.count(story.ladder, 1)
    assert (stopped(resume), story.assessment.ceased.name) == (True, "All quiet")


def test_no_reason_resumes_work_while_an_evacuation_stands(story):
    order(story, "quiet")
    order(story, "abandon")
    story.count_everyone()
    with pytest.raises(Conflict, match="re-entry"):
        order(story, "resume", override_reason="Command says so")
    story.do(accountability.authorise_reentry, authorised_by="incident_commander")
    order(story, "resume")
    assert story.verdicts("resume") == [MET]


@pytest.mark.parametrize("news", ["quiet", "withdraw", "water"])
def test_a_resume_signal_is_cut_by_an_order_to_stop_or_leave(story, news):
    resume = order(story, "resume")
    order(story, news)
    assert stopped(resume) == (news != "water")


def test_voiding_an_order_undoes_what_it_began_or_ended(story):
    quiet = order(story, "quiet")
    story.do(accountability.void_order, order(story, "resume"), reason="Wrong button")
    assert story.assessment.ceased
    story.do(accountability.void_order, quiet, reason="Wrong button")
    story.do(accountability.void_order, order(story, "hazard"), reason="Wrong button")
    assert (story.assessment.ceased, story.assessment.alerts) == (None, {})


def test_a_late_entry_of_an_earlier_resumption_ends_no_later_stoppage(story, wait):
    earlier = timezone.now()
    wait(60)
    order(story, "quiet")
    order(story, "resume", given=True, at=earlier)
    assert story.assessment.ceased


def test_each_unit_owes_a_hazard_alert_its_receipt_and_so_does_one_that_arrives(story, cast, wait):
    def awaited():
        return [crew.id for crew in story.assessment.yet_to_acknowledge(story.assessment.alerts[alert.pk])]

    alert = order(story, "hazard", hazard="Wires down")
    accountability.record_receipt(alert, story.engine, actor=Actor.person(cast.member))
    with pytest.raises(Forbidden):
        accountability.record_receipt(alert, story.ladder, actor=Actor.person(cast.member))
    story.repeat(alert)
    wait(90)
    late = story.do(actions.add_crew, story.incident, UnitFactory(department=cast.department))
    assert (awaited(), len(story.assessment.alerts)) == ([story.ladder.pk, late.pk], 1)
    assert story.verdicts("hazard_receipt") == [MET, NONE, NONE]

    for crew in (story.ladder, late):
        story.do(accountability.record_receipt, alert, crew)
    assert story.verdicts("hazard_receipt") == [MET, DEVIATED, MET]
    assert not any(story.assessment.is_safe(crew) for crew in story.assessment.crews.values())
    story.do(accountability.record_receipt, alert, late, received=False)
    story.do(accountability.end_alert, alert, reason="The power is off")
    assert "Never acknowledged by" in story.events("alert.ended")[0].summary
    with pytest.raises(Conflict):
        story.do(accountability.record_receipt, alert, late)


def test_a_missing_member_is_announced_by_name_once_for_each_unit(story):
    story.count(story.engine, 3, missing="Birch")
    story.count(story.ladder, 2)
    first, _ = standing(story).due[:2]
    assert (first.crew, first.details) == (story.engine.pk, {"unit": "Alder Engine 1", "who": "Birch"})
    placed = order(story, "missing", details={**first.details, "last_location": "the attic"})
    words = "Birch of Alder Engine 1 is missing. Last known location, the attic."
    assert [cue.text for cue in story.repeat(placed).timeline.radio] == [words]
    assert [one.crew for one in standing(story).due if one.signal == "missing"] == [story.ladder.pk]
    assert story.verdicts("due_signal") == [MET, NONE]
    story.do(accountability.record_found, story.ladder, by="Lee")
    assert due(story) == []
    with pytest.raises(Invalid, match="no detail"):
        order(story, "missing", details={"drill": "yes"})


def test_an_announcement_with_nothing_known_names_nobody(story):
    (cue,) = order(story, "missing").timeline.radio
    assert cue.text == "A member of an unknown unit is missing. Last known location, not known."


def test_a_change_of_channel_is_due_until_it_is_announced(story, wait):
    for name in ("Tac 1", "Tac 2"):
        used = story.do(actions.add_channel, name=name)
    story.do(actions.make_primary, used)
    assert standing(story).due[0].details == {"channel": "Tac 2"}
    wait(45)
    order(story, "channel", details={"channel": "Tac 2"})
    assert (due(story), story.verdicts("due_signal")) == ([], [DEVIATED])


def test_a_signal_that_follows_a_complete_par_is_held_until_then_and_cut_if_it_reopens(story):
    with pytest.raises(Conflict, match="no PAR"):
        order(story, "counted")
    story.do(accountability.start_par)
    with pytest.raises(Conflict, match="not been counted"):
        order(story, "counted")
    story.count_everyone()
    assert due(story) == ["counted"]
    placed = order(story, "counted")
    assert (due(story), story.verdicts("due_signal")) == ([], [MET])
    story.count(story.engine, 3)
    assert stopped(placed)
    order(story, "counted", given=True)
    assert story.verdicts("held_back") == [DEVIATED]


def test_a_signal_follows_the_lifting_of_silence(story):
    story.do(accountability.start_silence)
    with pytest.raises(Conflict, match="radio silence stands"):
        order(story, "normal")
    story.do(accountability.end_silence)
    assert due(story) == ["normal"]
    story.do(accountability.start_silence)
    assert due(story) == []


def test_notices_of_elapsed_time_keep_to_their_marks_and_wait_out_a_silence(wait, story):
    wait(610)
    assert due(story) == ["time"]
    assert [cue.text for cue in order(story, "time").timeline.radio] == ["10 minutes."]
    wait(580)
    assert due(story) == []
    story.do(accountability.start_silence)
    wait(60)
    assert due(story) == []
    story.do(accountability.end_silence)
    assert (sorted(due(story)), story.verdicts("elapsed_time")) == (["normal", "time"], [MET])
    wait(660)
    order(story, "time")
    assert story.verdicts("elapsed_time") == [DEVIATED]


def test_calls_go_by_the_departments_own_word_and_are_judged_by_its_limits(story, wait):
    call = story.declare("urgent")
    assert story.events("urgent.declared")[0].summary == "Emergency traffic 1 declared."
    wait(11)
    story.do(accountability.acknowledge_emergency, call)
    story.do(accountability.acknowledge_emergency, story.declare())
    story.do(accountability.start_par)
    assert (story.verdicts("urgent_acknowledged"), story.verdicts("mayday_acknowledged")) == (
        [DEVIATED],
        [MET],
    )


def test_a_par_is_judged_by_the_sops_limit(story, wait):
    for seconds in (100, 130):
        story.do(accountability.start_par)
        wait(seconds)
        story.count_everyone()
    assert story.verdicts("par_completed") == [MET, DEVIATED]


def test_a_mayday_is_broadcast_whoever_the_sop_lets_order_its_signal(cast):
    signal = (
        "  - {key: help, name: Help, purpose: mayday, ordered_by: incident_commander, horn: {blasts: [1]}}\n"
    )
    story = Story(cast, SOP.replace("rules:", f"{signal}rules:"))
    accountability.declare_emergency(story.incident, actor=Actor.person(cast.member))
    assert [one.signal for one in story.incident.orders.all()] == ["help"]


def test_an_all_clear_that_was_left_as_routine_is_cut_when_the_mayday_reopens(cast):
    story = Story(cast, SOP.replace("purpose: mayday_cleared", "purpose: routine"))
    call = story.declare()
    story.clear(call)
    clear = story.incident.orders.get(signal="clear")
    story.do(accountability.reopen_emergency, call)
    assert stopped(clear)


def test_a_gloucester_mayday_leaves_the_channel_to_its_caller(cast):
    story = Story(cast)
    story.declare()
    story.declare("urgent")
    assert (story.incident.orders.count(), bool(story.assessment.silence)) == (0, True)


def test_only_an_order_as_grave_confirms_and_voiding_it_takes_that_back(cast):
    story = Story(cast, NOTICES.replace("level: abandon", "level: abandon\n    command_confirms: true"))

    def decision():
        return story.incident.evacuations.get().decision

    order(story, "withdraw")
    order(story, "abandon", ordered_by="officer")
    order(story, "withdraw", override_reason="For the exposure")
    assert (decision(), story.verdicts("command_confirms")) == ("awaited", [NONE])
    confirming = order(story, "abandon")
    assert (decision(), story.verdicts("command_confirms")) == ("confirmed", [MET])
    story.do(accountability.void_order, confirming, reason="Wrong button")
    assert (decision(), story.verdicts("command_confirms")) == ("awaited", [NONE])


def test_word_of_a_missing_member_stops_when_they_are_found(story):
    order(story, "withdraw")
    story.count(story.engine, 4)
    first = order(story, "missing", details={"unit": str(story.engine), "who": "Birch"})
    story.count(story.engine, 3, missing="Birch")
    story.count(story.ladder, 3)
    assert not stopped(first)
    story.do(accountability.record_found, story.engine, who="Birch", by="Lee")
    assert stopped(first)


def test_an_alert_that_has_not_gone_out_earns_no_met_and_stops_when_it_is_ended(cast):
    story = Story(cast, NOTICES.replace('prompt: "{hazard}."', 'radio: {steps: [{say: "{hazard}."}]}'))
    alert = order(story, "hazard", hazard="Gas")
    story.do(accountability.record_receipt, alert, story.engine)
    assert story.verdicts("hazard_receipt") == [NONE, NONE]
    story.do(actions.confirm_by_hand, alert.outputs.get())
    assert story.verdicts("hazard_receipt") == [MET, NONE]
    waiting = order(story, "hazard", hazard="Wires")
    story.do(accountability.end_alert, alert, reason="It is shut off")
    assert not stopped(waiting)
    story.do(accountability.end_alert, waiting, reason="The power is off")
    assert stopped(waiting)


def test_an_all_clear_by_voice_while_a_mayday_stands_is_a_deviation(cast):
    story = Story(cast, "gloucester")
    story.declare(crew=story.engine)
    order(story, "mayday-cleared", given=True)
    assert story.verdicts("held_back") == [DEVIATED]


def test_a_signal_that_followed_a_par_is_not_blamed_when_that_par_is_voided(story):
    mistake = order(story, "withdraw")
    story.count_everyone()
    order(story, "counted")
    story.do(accountability.void_order, mistake, reason="Wrong button")
    assert story.verdicts("held_back") == []
