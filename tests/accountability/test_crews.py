"""Splitting a crew, moving people, and a PAR of some of the units."""

import pytest

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Invalid
from incidents import actions as incidents
from incidents.accountability.summary import par_summaries
from incidents.actions import accountability as actions
from tests.accountability.support import Scene
from tests.review.support import rows


@pytest.fixture
def scene(cast):
    return Scene(cast, "queen-annes")


def outstanding(scene):
    return [crew.name for crew in scene.assessment.outstanding]


def test_both_halves_of_a_split_crew_are_counted_and_one_has_the_horn(scene, cast):
    incidents.update_crew(scene.engine, actor=scene.actor, names="Ash, Birch, Cedar, Dogwood")
    team = incidents.split_crew(scene.engine, 2, actor=scene.actor, who="Birch, Cedar")
    assert (team.size, team.names, scene.engine.size, scene.engine.names) == (
        2,
        "Birch, Cedar",
        2,
        "Ash, Dogwood",
    )
    assert outstanding(scene) == ["Alder Engine 1", "Alder Engine 1 B"]
    assert scene.order().outputs.filter(kind="horn").count() == len(rows(scene.incident, "horn")) == 2
    scene.count(scene.engine, 2)
    scene.count(scene.ladder, 3)
    assert par_summaries([scene.incident])[scene.incident.pk]["outstanding"] == [scene.units[0].pk]
    assert actions.record_count(team, 2, actor=Actor.person(cast.member)).par.state == "complete"


def test_a_split_crew_rejoins_by_moving_back(scene):
    team = incidents.split_crew(scene.engine, 1, actor=scene.actor)
    incidents.move_people(team, scene.engine, actor=scene.actor)
    assert (bool(team.released_at), scene.engine.size, outstanding(scene)) == (True, 4, ["Alder Engine 1"])
    scene.count(scene.engine, 4)
    scene.close()


def test_people_who_are_moved_take_the_hold_of_a_call_with_them(scene):
    scene.declare(crew=scene.engine)
    incidents.move_people(scene.engine, scene.ladder, actor=scene.actor)
    assert (scene.count(scene.engine, 3).state, scene.count(scene.ladder, 4).state) == ("held", "held")


@pytest.mark.parametrize(
    ("people", "who", "counts", "missing"),
    [
        (2, "", (1, 5), (["Kim"], [])),
        (3, "", (0, 6), (["Kim"], [])),
        (4, "", (0, 6), ([], ["Kim"])),
        (1, "Kim", (3, 3), ([], ["Kim"])),
    ],
)
def test_moving_people_neither_finds_the_missing_nor_invents_any(scene, people, who, counts, missing):
    scene.count(scene.engine, 3, missing="Kim")
    incidents.move_people(scene.engine, scene.ladder, actor=scene.actor, people=people, who=who)
    for crew, number in zip((scene.engine, scene.ladder), counts, strict=True):
        scene.count(crew, number)
    assert (scene.status(scene.engine).missing, scene.status(scene.ladder).missing) == missing
    assert (scene.assessment.people_counted, sum(crew.expected for crew in scene.assessment.called)) == (6, 7)


def test_a_unit_that_left_with_someone_missing_comes_back_to_its_own_row(scene):
    scene.count(scene.engine, 3, missing="Kim")
    incidents.release_crew(scene.engine, actor=scene.actor, override_reason="Sent elsewhere")
    assert incidents.add_crew(scene.incident, scene.units[0], actor=scene.actor) == scene.engine
    assert (outstanding(scene), scene.status(scene.engine).missing) == (["Alder Engine 1"], ["Kim"])


@pytest.mark.parametrize("people", [0, 4, 5])
def test_a_split_leaves_someone_on_each_side(scene, people):
    with pytest.raises(Invalid, match="has 4 people"):
        incidents.split_crew(scene.engine, people, actor=scene.actor)


def test_a_par_of_a_division_calls_its_units_and_says_so(scene):
    roof = incidents.add_division(scene.incident, "Roof", actor=scene.actor, supervisor="Captain Lee")
    with pytest.raises(Invalid, match="No unit on this incident is in Roof"):
        actions.start_par(scene.incident, actor=scene.actor, division=roof)
    with pytest.raises(Conflict, match="already set up"):
        incidents.add_division(scene.incident, "roof", actor=scene.actor)
    incidents.update_crew(scene.ladder, actor=scene.actor, division=roof)
    actions.start_par(scene.incident, actor=scene.actor, division=roof)
    assert outstanding(scene) == ["Alder Ladder 2"]
    scene.count(scene.ladder, 3)
    assert scene.events("par.completed")[0].summary == "The PAR of Roof is complete, with 3 accounted for."
    assert (scene.status(scene.engine).state, scene.assessment.all_counted_at) == ("not_called", None)


def test_a_par_of_some_is_not_complete_while_another_is_in_doubt(scene):
    scene.order()
    scene.count(scene.ladder, 3)
    assert actions.start_par(scene.incident, actor=scene.actor, crews=[scene.ladder]).trigger == "evacuation"
    assert outstanding(scene) == ["Alder Engine 1", "Alder Ladder 2"]
    scene.count(scene.ladder, 3)
    assert scene.par.state == "open"


def test_another_incidents_division_or_crew_is_refused(scene, cast):
    other = incidents.open_incident(cast.department, "9 Elm St", actor=scene.actor, units=scene.units)
    division = incidents.add_division(other, "Roof", actor=scene.actor)
    with pytest.raises(Invalid, match="not on this incident"):
        incidents.update_crew(scene.engine, actor=scene.actor, division=division)
    with pytest.raises(Invalid, match="another unit of this incident"):
        incidents.move_people(scene.engine, other.crews.last(), actor=scene.actor)
