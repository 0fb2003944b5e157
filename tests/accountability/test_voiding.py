"""A mistake is voided as one, and takes no bad news with it."""

import pytest

from evacportal.common.errors import Conflict, Invalid
from incidents import actions as incidents
from incidents.accountability.summary import accountability_of
from incidents.actions import accountability as actions
from incidents.review.dossier import open_dossier
from tests.accountability.support import Scene
from tests.review.support import exported


@pytest.fixture
def scene(cast):
    scene = Scene(cast, "queen-annes")
    scene.why = {"actor": scene.actor, "reason": "Wrong button"}
    return scene


def standing(scene):
    return accountability_of([scene.incident.pk])[scene.incident.pk]


def test_a_mistaken_evacuation_leaves_nothing_standing_and_shows_in_the_review(scene):
    order = scene.order()
    with pytest.raises(Invalid, match="what the mistake was"):
        actions.void_order(order, actor=scene.actor, reason=" ")
    actions.void_evacuation(scene.incident, **scene.why)
    order.refresh_from_db()
    found = standing(scene)
    assert (found.par, found.evacuation, found.silence, order.stop_offset is None) == (
        None,
        None,
        None,
        False,
    )
    scene.close()
    assert [(row.rule, row.verdict) for row in open_dossier(scene.incident).rows] == [
        ("authority", "deviated")
    ]
    assert exported(scene, "report.pdf").startswith(b"%PDF")


def test_whoever_went_missing_meanwhile_stays_missing(scene):
    order = scene.order()
    scene.count(scene.engine, 3, missing="Kim")
    actions.void_order(order, **scene.why)
    with pytest.raises(Conflict, match="Kim"):
        scene.close()
    scene.count(scene.engine, 4)
    scene.close()


@pytest.mark.parametrize("which", [0, 1])
def test_an_evacuation_stands_while_any_of_its_orders_does(scene, which):
    orders = [scene.order()]
    scene.count(scene.engine, 4)
    orders.append(scene.order())
    actions.void_order(orders[which], **scene.why)
    assert (standing(scene).evacuation.ended_at, scene.par.state) == (None, "open")
    assert scene.status(scene.engine).in_doubt == (which == 0)
    actions.void_order(orders[1 - which], **scene.why)
    assert (standing(scene).silence, scene.par, scene.assessment.in_doubt) == (None, None, False)


@pytest.mark.parametrize("which", [0, 1])
def test_a_mayday_that_was_logged_twice_leaves_the_other_with_its_par_and_silence(cast, which):
    scene = Scene(cast, "gloucester")
    calls = [scene.declare(), scene.declare()]
    actions.void_emergency(calls[which], actor=scene.actor, reason="Logged twice")
    assert list(scene.assessment.calls) == [calls[1 - which].pk]
    assert (scene.par.state, len(scene.assessment.outstanding), bool(standing(scene).silence)) == (
        "open",
        2,
        True,
    )
    assert not scene.events("mayday.cleared")
    assert sum(row.rule == "mayday_cleared" for row in open_dossier(scene.incident).rows) == 1


def test_a_voided_count_brings_back_what_it_had_replaced(scene):
    scene.order()
    scene.count(scene.ladder, 3)
    scene.count(scene.engine, 3, missing="Kim")
    scene.count(scene.engine, 4)
    whole = scene.status(scene.engine).last_entry.seq
    actions.void_count(scene.engine, count=whole, **scene.why)
    assert (scene.status(scene.engine).missing, scene.par.state) == (["Kim"], "open")
    with pytest.raises(Conflict, match="no longer the latest"):  # As when two desks void it at once.
        actions.void_count(scene.engine, count=whole, **scene.why)


def test_a_mistyped_unit_goes_but_not_one_with_bad_news(scene):
    order = scene.order()
    scene.count_everyone()
    typo = incidents.add_crew(scene.incident, actor=scene.actor, name="Egnine 9", size=2)
    scene.count(typo, 1)
    with pytest.raises(Conflict, match="1 person missing"):
        actions.void_crew(typo, **scene.why)
    actions.void_count(typo, **scene.why)
    actions.void_crew(typo, **scene.why)
    assert (scene.par.state, scene.par.answers.count()) == ("complete", 2)
    assert order.outputs.get(crew=typo).stop_reason


def test_a_team_that_was_tapped_out_is_inside_again_and_one_that_never_went_in_is_not(scene):
    scene.order()
    scene.count_everyone()
    team = actions.record_measure(scene.declare(), "rescue_entry", actor=scene.actor, crew=scene.ladder)
    actions.record_team_out(team, actor=scene.actor)
    scene.count(scene.ladder, 3)
    actions.void_team_out(team, actor=scene.actor)
    assert scene.status(scene.ladder).state == "held"
    actions.void_measure(team, **scene.why)
    assert (scene.status(scene.ladder).state, list(standing(scene).emergencies[0].measures.all())) == (
        "accounted",
        [],
    )


def test_only_a_par_that_someone_asked_for_is_voided_by_itself(scene):
    actions.void_par(actions.start_par(scene.incident, actor=scene.actor), **scene.why)
    assert not scene.assessment.in_doubt
    scene.order()
    with pytest.raises(Conflict, match="after the evacuation order"):
        actions.void_par(scene.par, **scene.why)


@pytest.mark.parametrize("word", [actions.record_found, actions.record_never_there])
def test_wrong_word_of_a_missing_person_is_voided_and_leaves_the_others_missing(scene, word):
    scene.count(scene.engine, 2, missing="Smith, Jones")
    word(scene.engine, actor=scene.actor, who="Smith", by="Lee")
    actions.void_count(scene.engine, **scene.why)
    assert (scene.status(scene.engine).missing, scene.engine.size) == (["Smith", "Jones"], 4)


def test_an_evacuation_is_not_voided_over_an_order_that_the_form_did_not_know(scene):
    mistaken, _ = scene.order(), scene.order()
    with pytest.raises(Conflict, match="has ordered Evacuate since"):
        actions.void_evacuation(scene.incident, order=mistaken.pk, **scene.why)
    assert not scene.events("order.voided")


def test_a_voided_reentry_calls_whoever_has_arrived_since(scene):
    scene.order()
    scene.count_everyone()
    actions.authorise_reentry(scene.incident, actor=scene.actor, authorised_by="incident_commander")
    incidents.add_crew(scene.incident, actor=scene.actor, name="Aid 9", size=2)
    actions.void_reentry(scene.incident, **scene.why)
    assert standing(scene).evacuation.ended_at is None
    assert scene.assessment.unaccounted == ["Aid 9 has not been counted since it arrived"]
