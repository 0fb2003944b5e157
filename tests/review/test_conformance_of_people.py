"""Each rule about an evacuation, its PAR and radio silence, met and not met."""

from datetime import timedelta

import pytest
from django.utils import timezone

from incidents import actions
from incidents.actions import accountability as people
from incidents.review.dossier import open_dossier
from incidents.review.replay import board
from tests.review.story import DEVIATED, MET, NONE, SOP, Story, later
from tests.review.support import rows
from tests.sops.support import put_in_force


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
    assert story.says("par_completed") == (
        NONE,
        "Not complete. Outstanding: Alder Ladder 2 has not been counted.",
    )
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
    story.clear(story.declare(at=timezone.now() - timedelta(seconds=500)))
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
    story.clear(call)
    story.count_everyone()
    story.do(actions.release_crew, story.ladder)
    events = open_dossier(story.incident).record.events
    first, middle, last = (board.replay(events, began + timedelta(seconds=n)) for n in (10, 40, 70))
    assert [unit["answer"]["state"] for unit in first.units] == ["waiting", "waiting"]
    assert (first.open_emergencies, first.evacuated_at, first.silent_since) == ([], began, began)
    assert (middle.units[0]["answer"]["missing"], middle.open_emergencies[0]["title"]) == ("Kim", "MAYDAY 1")
    assert (last.par["state"], last.open_emergencies, len(last.units)) == ("completed", [], 1)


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
