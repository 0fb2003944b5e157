"""Each rule about what people must do, with an incident that meets it and one that does not."""

import copy
from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from incidents import actions
from incidents.accountability import actions as people
from incidents.review import board, conformance
from incidents.review.dossier import open_dossier
from tests.accountability.support import Scene
from tests.review.support import record_steps, rows, verdicts
from tests.sops.support import put_in_force

SOP = """
format: 1
number: "1"
title: Alder evacuation
signals:
  - {key: evacuate, name: Evacuate, ordered_by: [any_member], command_confirms: true, horn: {blasts: [3]}}
  - {key: clear, name: Clear, purpose: mayday_cleared, ordered_by: [incident_commander], horn: {blasts: [1]}}
rules:
  radio_silence: {starts_on: [evacuation, mayday], until: par_complete}
  par: {triggers: [evacuation], order: hot_zone_first, interval_minutes: 20}
  mayday:
    when_missing: true
    risk_assessment: true
    backup_team: true
    clear_signal: clear
    pass_alarm_seconds: 15
    report_fields: [{key: name, label: Name}, {key: air, label: Air}]
    checklist: [{key: plan, label: Make a plan}]
  reentry: {authority: [incident_commander]}
  evacuation_checklist: [{key: one, label: One}, {key: two, label: Two}, {key: three, label: Three}]
"""
MET, DEVIATED, NONE = conformance.Verdict


class Story(Scene):
    def do(self, action, *args, **options):
        return action(*args or [self.incident], actor=self.actor, **options)

    def says(self, rule):
        (row,) = rows(self.incident, rule)
        return row.verdict, row.actual

    def verdicts(self, rule):
        return verdicts(self.incident, rule)

    def retold(self, rule, kind, change):
        """The verdicts had the events of this kind been otherwise, which the portal itself never allows."""
        record = open_dossier(self.incident).record
        events = [change(copy.deepcopy(event)) if event.kind == kind else event for event in record.events]
        retold = replace(record, events=[event for event in events if event])
        return [row.verdict for row in conformance.judge(retold) if row.rule == rule]


def later(seconds):
    return lambda event: replace(event, at=event.at + timedelta(seconds=seconds))


@pytest.fixture
def story(cast, wait):
    return Story(cast, SOP)


def test_command_confirms_what_a_member_ordered(story, wait):
    story.order(by="any_member")
    assert story.verdicts("command_confirms") == [NONE]
    wait(12)
    story.do(people.confirm_evacuation)
    assert story.says("command_confirms") == (MET, "After 12 s: Command confirmed the evacuation.")


def test_a_checklist_has_a_row_for_each_step_however_often_the_order_is_repeated(story):
    story.order(), story.order()
    evacuation = story.incident.evacuations.get()
    for key, done in (("one", True), ("two", True), ("two", False)):
        story.do(people.tick_checklist, evacuation, key, done=done)
    assert story.verdicts("evacuation_checklist") == [MET, DEVIATED, NONE]


def test_a_par_is_started_ordered_and_timed(story, wait):
    story.do(actions.update_crew, story.ladder, zone="hot")
    story.order()
    wait(95)
    story.count(story.engine, 4)
    assert story.says("par_completed") == (NONE, "Still open. Outstanding: Alder Ladder 2.")
    story.count(story.ladder, 3)
    assert story.says("par_completed") == (MET, "Complete in 1 min 35 s: 7 people in 2 units.")
    assert story.verdicts("par_started") == [MET]
    assert story.retold("par_started", "par.opened", later(61)) == [DEVIATED]
    assert story.retold("par_started", "par.opened", lambda event: None) == [NONE]
    assert story.retold("par_order", "par.opened", lambda one: one.data["crews"].reverse() or one) == [
        DEVIATED
    ]


@pytest.mark.parametrize(
    ("zone", "answering", "verdict", "words"),
    [
        ("warm", ["ladder", "engine"], MET, "zone by zone"),
        ("warm", ["engine", "ladder"], NONE, "another order"),
        ("warm", ["ladder"], NONE, "Not every unit answered"),
        ("unknown", ["ladder", "engine"], NONE, "zone was known"),
    ],
)
def test_the_portals_own_list_does_not_prove_the_calling_order(story, zone, answering, verdict, words):
    story.do(actions.update_crew, story.ladder, zone="hot")
    story.do(actions.update_crew, story.engine, zone=zone)
    story.order()
    for name in answering:
        story.do(people.record_heard, getattr(story, name))
    found, actual = story.says("par_order")
    assert (found, words in actual) == (verdict, True)


def test_a_note_in_cad_is_shown_as_required_and_not_known(cast, wait):
    story = Story(cast, SOP.replace("interval_minutes: 20", "note_in_cad: true"))
    story.order()
    assert story.verdicts("par_in_cad") == []
    story.count_everyone()
    assert story.verdicts("par_in_cad") == [NONE]


def test_what_a_late_mayday_sets_off_is_not_shown_to_have_begun_at_once(cast, wait):
    story = Story(cast, SOP.replace("triggers: [evacuation]", "triggers: [mayday]"))
    wait(600)
    story.declare(at=timezone.now() - timedelta(seconds=500))
    story.count_everyone()
    story.do(people.end_silence)
    assert story.verdicts("par_started") + story.verdicts("radio_silence") == [NONE, NONE]


def test_a_par_that_was_reopened_counts_to_its_last_completion(story, wait):
    story.order()
    story.count_everyone()
    story.count(story.engine, None)
    assert story.verdicts("par_completed") == [NONE]
    wait(200)
    story.count(story.engine, 4)
    assert "3 min 20 s" in story.says("par_completed")[1]


def test_closing_over_an_open_par_and_a_mayday_deviates(story, wait):
    story.order()
    story.declare()
    story.close(override_reason="Handed to the county.")
    assert [story.verdicts(rule) for rule in ("par_completed", "mayday_cleared", "closing")] == [
        [DEVIATED]
    ] * 3


@pytest.mark.parametrize(("minutes", "verdict"), [(20, MET), (25, DEVIATED)])
def test_a_par_is_taken_at_the_interval(story, wait, minutes, verdict):
    wait(minutes * 60)
    story.do(people.start_par)
    story.count_everyone()
    assert story.verdicts("par_interval") == [verdict]


@pytest.mark.parametrize(("counted", "verdict"), [(True, MET), (False, DEVIATED)])
def test_radio_silence_lasts_until_the_par_is_complete(story, wait, counted, verdict):
    story.order()
    assert story.verdicts("radio_silence") == [NONE]
    wait(100)
    if counted:
        story.count_everyone()
    story.do(people.end_silence)
    assert story.verdicts("radio_silence") == [verdict]
    assert story.retold("radio_silence", "silence.started", later(61)) == [DEVIATED]


@pytest.mark.parametrize(("cleared", "verdict"), [(True, MET), (False, NONE)])
def test_radio_silence_lasts_until_the_emergency_is_resolved_or_command_says(cast, wait, cleared, verdict):
    story = Story(cast, SOP.replace("par_complete", "resolved"))
    call = story.declare()
    if cleared:
        story.clear(call)
    story.do(people.end_silence)
    assert story.verdicts("radio_silence") == [verdict]


def test_an_earlier_par_does_not_end_a_later_silence_and_a_reopened_call_starts_one(story, wait):
    story.order()
    story.count_everyone()
    story.do(people.end_silence)
    wait(30)
    call = story.declare()
    story.clear(call)
    story.do(people.end_silence)
    wait(30)
    story.do(people.reopen_emergency, call)
    story.do(people.end_silence)
    assert story.verdicts("radio_silence") == [MET, DEVIATED, DEVIATED]
    assert [event.data["condition_met"] for event in story.events("silence.ended")] == [True, False, False]


def test_an_emergency_is_not_resolved_while_a_par_is_open(cast, wait):
    story = Story(cast, SOP.replace("par_complete", "resolved"))
    story.order()
    story.do(people.end_silence)
    assert story.says("radio_silence")[0] == NONE


def test_a_late_entry_counts_from_when_it_happened_and_is_marked(story, wait):
    story.order()
    wait(100)
    story.do(people.end_silence)
    wait(600)
    for crew in (story.engine, story.ladder):
        story.count(crew, crew.size, at=timezone.now() - timedelta(seconds=650))
    (par,) = rows(story.incident, "par_completed")
    assert (par.basis, "50 s" in par.actual, story.verdicts("radio_silence")) == (["late"], True, [MET])


def test_the_board_can_be_had_for_any_moment(story, wait):
    began = timezone.now()
    story.order()
    wait(30)
    story.count(story.engine, 3, missing="Kim")
    call = story.declare(crew=story.engine)
    wait(30)
    story.count_everyone()
    story.clear(call)
    story.do(actions.release_crew, story.ladder)
    events = open_dossier(story.incident).record.events
    first, middle, last = (board.replay(events, began + timedelta(seconds=n)) for n in (10, 40, 70))
    assert [unit["answer"]["state"] for unit in first.units] == ["waiting", "waiting"]
    assert (first.open_emergencies, first.evacuated_at, first.silent_since) == ([], began, began)
    assert (middle.units[0]["answer"]["missing"], middle.open_emergencies[0]["title"]) == ("Kim", "MAYDAY 1")
    assert (last.par["state"], last.open_emergencies, len(last.units)) == ("completed", [], 1)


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
    monkeypatch.setattr("incidents.audio.rendered_for", lambda *_: 1 / 0)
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
    assert (verdict, actual.endswith("At that time the PAR was open.")) == (DEVIATED, True)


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


def test_a_corrected_entry_no_longer_proves_anything(story):
    story.do(people.acknowledge_emergency, story.declare())
    (mistake,) = story.events("mayday.acknowledged")
    story.do(people.add_note, story.incident, "Nobody answered.", corrects=mistake.seq)
    verdict, actual = story.says("mayday_acknowledged")
    assert (verdict, actual.endswith("Nobody answered.")) == (NONE, True)


def test_a_version_that_takes_effect_during_the_incident_binds_from_then_on(story, cast, wait):
    story.declare()
    wait(10)
    put_in_force(cast.department, SOP.replace("Make a plan", "Make a new plan"))
    wait(10)
    story.declare()
    assert [row.required for row in rows(story.incident, "mayday_checklist")] == [
        "Make a plan.",
        "Make a new plan.",
    ]


def test_removing_or_renaming_a_unit_changes_no_row(story):
    story.order()
    before = [row.as_data() for row in open_dossier(story.incident).rows]
    story.units[0].delete()
    story.units[1].name = "Renamed"
    story.units[1].save()
    assert [row.as_data() for row in open_dossier(story.incident).rows] == before
