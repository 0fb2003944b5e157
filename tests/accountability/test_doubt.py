"""Only a later count ends a doubt, and nothing reads as safe until it has."""

from datetime import timedelta

import pytest
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Forbidden, Invalid
from incidents import actions as incidents
from incidents.accountability.summary import accountability_of, par_summaries
from incidents.actions import accountability as actions
from incidents.console.state import board
from tests.accountability.support import Scene
from tests.review.support import verdicts


@pytest.fixture
def scene(cast):
    scene = Scene(cast, "queen-annes")
    scene.order()
    return scene


def assert_nothing_reads_safe(scene):
    pk = scene.incident.pk
    standing = accountability_of([pk])[pk]
    assert (scene.par.state, standing.par.state, par_summaries([scene.incident])[pk]["state"]) == (
        "open",
    ) * 3
    assert not standing.silence_may_end
    assert "good" not in [concern["tone"] for concern in board.read([pk])[pk]["concerns"]]
    assert verdicts(scene.incident, "par_completed")[-1] != "met"
    with pytest.raises(Conflict, match="Not everyone"):
        actions.authorise_reentry(scene.incident, actor=scene.actor, authorised_by="incident_commander")
    with pytest.raises(Conflict, match="Not everyone"):
        scene.close()


def comes_back(scene):
    incidents.release_crew(scene.ladder, actor=scene.actor)
    return incidents.add_crew(scene.incident, scene.units[1], actor=scene.actor)


@pytest.mark.parametrize(
    "happen",
    [
        lambda scene: incidents.add_crew(scene.incident, actor=scene.actor, name="Aid 9", size=3, zone="hot"),
        comes_back,
        lambda scene: incidents.update_crew(scene.ladder, actor=scene.actor, zone="hot") or scene.ladder,
        lambda scene: incidents.update_crew(scene.ladder, actor=scene.actor, size=2) or scene.ladder,
    ],
    ids=["arrives", "returns", "goes in", "head count"],
)
def test_a_complete_par_opens_again_and_takes_a_short_count(scene, happen):
    scene.count_everyone()
    crew = happen(scene)
    assert_nothing_reads_safe(scene)
    assert scene.kinds("par.reopened") == ["par.reopened"]
    assert scene.count(crew, 1).state == "short"
    scene.count(crew, crew.size)
    scene.close()


def test_an_evacuation_with_no_unit_listed_is_in_doubt_and_calls_each_later_one(cast):
    scene = Scene(cast, "queen-annes")
    scene.incident = incidents.open_incident(cast.department, "9 Elm St", actor=scene.actor)
    scene.order()
    assert_nothing_reads_safe(scene)
    for unit in scene.units:
        crew = incidents.add_crew(scene.incident, unit, actor=scene.actor)
        assert_nothing_reads_safe(scene)
        scene.count(crew, crew.size)
    scene.close()


@pytest.mark.parametrize("kind", ["mayday", "pass_alarm"])
def test_no_count_accounts_for_a_crew_whose_call_is_open(scene, kind):
    scene.count_everyone()
    call = scene.declare(kind, crew=scene.engine)
    assert scene.count(scene.engine, 4).state == "held"
    assert_nothing_reads_safe(scene)
    scene.clear(call)
    assert_nothing_reads_safe(scene)
    scene.count(scene.engine, 4)
    scene.close()


def test_a_call_that_names_nobody_takes_the_green_from_everyone_and_keeps_them_on_scene(scene):
    scene.count_everyone()
    call = scene.declare()
    assert_nothing_reads_safe(scene)
    assert not any(map(scene.assessment.is_safe, scene.assessment.crews.values()))
    with pytest.raises(Conflict, match="names no unit"):
        incidents.release_crew(scene.ladder, actor=scene.actor)
    actions.update_emergency(call, actor=scene.actor, crew=scene.engine)
    assert [crew.id for crew in scene.assessment.outstanding] == [scene.engine.pk]


def test_a_second_mayday_has_everyone_counted_again_where_the_sop_calls_a_par(cast):
    scene = Scene(cast, "gloucester")
    scene.declare()
    scene.count_everyone()
    scene.declare()
    assert [crew.state for crew in scene.assessment.called] == ["waiting", "waiting"]


def test_a_rescue_team_loses_its_count_whatever_is_ordered_next(scene):
    scene.count_everyone()
    actions.record_measure(scene.declare(), "rescue_entry", actor=scene.actor, crew=scene.engine)
    scene.repeat(scene.incident.orders.get())
    scene.count_everyone()
    assert (scene.status(scene.engine).state, scene.assessment.people_counted) == ("held", 3)


def test_a_whole_count_from_a_stale_screen_is_refused_and_a_short_one_never_is(scene):
    seen, par = scene.assessment.seq, scene.par.pk
    scene.count(scene.engine, 3, missing="Birch")
    with pytest.raises(Conflict, match=r"1 person missing \(Birch\)"):
        scene.count(scene.engine, 4, seen=seen)
    assert scene.count(scene.ladder, 3, seen=seen).state == "accounted"
    scene.order()
    assert scene.count(scene.engine, 2, seen=seen, par=par).missing == "Birch"


def test_a_whole_count_that_crosses_another_desks_short_one_finds_nobody(scene, cast):
    scene.count(scene.engine, 3, missing="Birch")
    other = Actor.person(cast.commander)
    assert actions.record_count(scene.engine, 4, actor=other).missing == "Birch"
    assert "Birch stays missing" in scene.events("par.counted")[-1].summary
    assert actions.record_count(scene.engine, 4, actor=other).state == "accounted"
    assert "no longer missing: Birch" in scene.events("par.counted")[-1].summary


def test_neither_a_lower_head_count_nor_a_withdrawn_count_finds_anyone(scene, cast):
    member = Actor.person(cast.member)
    scene.count(scene.ladder, 3)
    scene.count(scene.engine, 2, missing="Birch and Cedar")
    actions.record_count(scene.engine, None, actor=member)
    actions.record_count(scene.engine, 2, expected=2, actor=member)
    assert scene.status(scene.engine).missing == ["Birch", "Cedar"]
    assert_nothing_reads_safe(scene)
    with pytest.raises(Forbidden):
        actions.record_never_there(scene.engine, actor=member, who="Birch", by="Me")
    with pytest.raises(Invalid, match="Missing from Alder Engine 1: Birch, Cedar"):
        actions.record_found(scene.engine, actor=scene.actor, who="Dogwood", by="Lee")
    actions.record_never_there(scene.engine, actor=scene.actor, who="birch", by="Captain Lee")
    actions.record_found(scene.engine, actor=scene.actor, who="Cedar", by="Ladder 2")
    assert_nothing_reads_safe(scene)
    assert scene.count(scene.engine, 3, expected=3).state == "accounted"
    assert scene.events("member.found")[0].summary == "Cedar of Alder Engine 1 was found by Ladder 2."


def test_someone_who_was_never_there_comes_off_the_head_count(scene):
    scene.count(scene.engine, 3)
    actions.record_never_there(scene.engine, actor=scene.actor, by="Captain Lee")
    assert (scene.engine.size, scene.count(scene.engine, 3).state) == (3, "accounted")


def test_the_wrong_person_found_is_missing_again(scene):
    scene.count(scene.engine, 3, missing="Kim")
    call = scene.declare(crew=scene.engine)
    scene.clear(call)
    assert scene.status(scene.engine).missing == []
    actions.reopen_emergency(call, actor=scene.actor)
    assert scene.status(scene.engine).missing == ["Kim"]


def test_bad_news_needs_no_par_no_head_count_and_no_place_on_scene(cast):
    scene = Scene(cast)
    aid = incidents.add_crew(scene.incident, actor=scene.actor, name="Aid 9")
    incidents.release_crew(scene.engine, actor=scene.actor)
    assert scene.count(scene.engine, 3).state == "short"
    assert scene.count(aid, 2, missing="Doe, Kim").state == "short"
    assert [crew.missing for crew in scene.assessment.outstanding] == [[""], ["Doe, Kim"]]


def test_a_step_back_of_the_clock_neither_hides_a_doubt_nor_traps_one(scene, time_machine):
    scene.count_everyone()
    time_machine.move_to(timezone.now() - timedelta(hours=1))
    incidents.update_crew(scene.engine, actor=scene.actor, zone="hot")
    assert scene.assessment.in_doubt
    time_machine.shift(-3600)
    assert scene.count(scene.engine, 4).state == "accounted"


def test_the_all_clear_waits_for_everyone_and_is_then_offered(cast):
    scene = Scene(cast, "gloucester")
    call = scene.declare(crew=scene.engine)
    scene.count(scene.ladder, 2)
    scene.clear(call)
    with pytest.raises(Conflict, match="The all-clear waits"):
        scene.order("mayday-cleared")
    assert not scene.incident.orders.filter(purpose="mayday_cleared").exists()
    scene.count_everyone()
    assert accountability_of([scene.incident.pk])[scene.incident.pk].all_clear_owed
    order = scene.order("mayday-cleared")
    assert not accountability_of([scene.incident.pk])[scene.incident.pk].all_clear_owed
    scene.count(scene.ladder, 2)
    order.refresh_from_db()
    assert order.stop_offset is not None


def test_an_all_clear_by_override_sounds_and_deviates(cast):
    scene = Scene(cast, "gloucester")
    scene.clear(scene.declare())
    order = incidents.place_order(
        scene.incident,
        "mayday-cleared",
        actor=scene.actor,
        ordered_by="incident_commander",
        override_reason="Counted face to face",
    ).order
    scene.count(scene.ladder, 3)
    order.refresh_from_db()
    assert (order.stop_offset, verdicts(scene.incident, "clearing_broadcast")) == (None, ["deviated"])


def test_an_override_needs_words_and_the_closed_incident_names_the_missing(scene, cast, client_of):
    scene.count(scene.ladder, 3)
    scene.count(scene.engine, 3, missing="Birch")
    with pytest.raises(Invalid, match="in words"):
        scene.close(override_reason=".")
    scene.close(override_reason="Handed to the county", override_by="Chief Lee")
    assert "override of Chief Lee" in scene.events("accountability.")[0].summary
    client = client_of(cast.dispatcher)
    assert "(Birch)" in client.get("/").text
    assert "(Birch)" in client.get(f"/api/v1/incidents/{scene.incident.pk}/").json()["unaccounted"][0]


def test_a_crew_that_is_released_by_override_stays_in_doubt(scene):
    scene.count(scene.ladder, 3)
    incidents.release_crew(scene.engine, actor=scene.actor, override_reason="Sent to another fire")
    assert_nothing_reads_safe(scene)
    assert verdicts(scene.incident, "release") == ["deviated"]


def test_a_safety_officer_counts_and_stops(scene, cast):
    officer = Actor.person(cast.safety_officer)
    assert actions.record_count(scene.engine, 4, actor=officer).state == "accounted"
    incidents.stop_everything(scene.incident, actor=officer)
    assert scene.events("order.stop_requested")[0].actor == "Sam Alder-Safety"


def test_the_record_names_nobody_whom_nobody_entered(cast):
    scene = Scene(cast, "gloucester", commander="Chief Unsaid")
    call = scene.declare()
    actions.acknowledge_emergency(call, actor=scene.actor)
    scene.count_everyone()
    scene.clear(call)
    scene.close()
    told = " ".join(event.summary + event.payload for event in scene.events()[1:])
    assert [words for words in ("Chief Unsaid", "commander", "Stop was pressed") if words in told] == []
    by_itself = ("par.opened", "par.completed", "silence.", "order.")
    assert {event.actor for event in scene.events() if event.kind.startswith(by_itself)} == {"Portal"}


def test_a_count_from_paper_may_bring_the_first_head_count(scene, time_machine):
    aid = incidents.add_crew(scene.incident, actor=scene.actor, name="Aid 9")
    on_paper = timezone.now()
    time_machine.move_to(on_paper + timedelta(minutes=5))
    assert scene.count(aid, 2, expected=2, at=on_paper).state == "accounted"


def test_a_crew_that_is_still_listed_as_hot_can_be_said_to_have_gone_back_in(scene):
    incidents.update_crew(scene.engine, actor=scene.actor, zone="hot")
    scene.count_everyone()
    incidents.update_crew(scene.engine, actor=scene.actor, zone="hot")
    assert scene.assessment.unaccounted == ["Alder Engine 1 has not been counted since it went back in"]


def test_counts_from_before_a_call_that_never_named_a_crew_do_not_outlast_it(scene):
    scene.count_everyone()
    scene.clear(scene.declare(who="Smith, Jones"))
    assert_nothing_reads_safe(scene)
    scene.count_everyone()
    scene.close()


def test_an_evacuation_that_is_entered_late_calls_a_unit_that_has_left_since(cast):
    scene, given = Scene(cast), timezone.now()
    incidents.release_crew(scene.engine, actor=scene.actor)
    by = {"actor": scene.actor, "ordered_by": "incident_commander"}
    incidents.place_order(scene.incident, "evacuate", given=True, at=given, **by)
    scene.count(scene.ladder, 3)
    assert_nothing_reads_safe(scene)
    assert scene.count(scene.engine, 4).par.state == "complete"


@pytest.mark.parametrize(
    "override",
    [
        lambda scene, **given: scene.close(**given),
        lambda scene, **given: incidents.release_crew(scene.ladder, actor=scene.actor, **given),
        lambda scene, **given: actions.authorise_reentry(
            scene.incident, actor=scene.actor, authorised_by="incident_commander", **given
        ),
    ],
    ids=["close", "release", "re-entry"],
)
def test_an_override_does_not_cover_news_that_its_form_did_not_show(scene, override):
    seen = scene.assessment.seq
    scene.count(scene.engine, 3, missing="Smith")
    with pytest.raises(Conflict, match=r"did not show.*Smith"):
        override(scene, override_reason="Seen from the road", seen=seen)
    override(scene, override_reason="Seen from the road", seen=scene.assessment.seq)
    assert "Seen from the road" in " ".join(event.summary for event in scene.events())


@pytest.mark.parametrize(("short", "verdict"), [(False, "met"), (True, "deviated")])
def test_a_reentry_from_paper_is_judged_by_all_that_is_known_of_its_moment(cast, short, verdict):
    scene = Scene(cast)
    order, counts, loss, reentry = (timezone.now() - timedelta(minutes=ago) for ago in (30, 25, 22, 20))
    by = {"actor": scene.actor, "ordered_by": "incident_commander"}
    incidents.place_order(scene.incident, "evacuate", given=True, at=order, **by)
    for crew in (scene.engine, scene.ladder):
        scene.count(crew, crew.size, at=counts)
    actions.authorise_reentry(
        scene.incident, actor=scene.actor, authorised_by="incident_commander", at=reentry
    )
    if short:
        scene.count(scene.engine, 3, at=loss)
    assert verdicts(scene.incident, "reentry") == [verdict]
