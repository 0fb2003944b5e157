from dataclasses import replace
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Forbidden, Invalid
from incidents import actions as incidents
from incidents.accountability.summary import par_summaries
from incidents.actions import accountability as actions
from sops import examples
from tests.accountability.support import Scene


@pytest.fixture
def scene(cast):
    scene = Scene(cast)
    scene.order()
    return scene


def summary(scene):
    return par_summaries([scene.incident])[scene.incident.pk]


@pytest.mark.parametrize("slug", examples.SLUGS)
def test_an_evacuation_opens_a_par_that_must_be_completed_before_closing(cast, slug):
    scene = Scene(cast, slug)
    assert par_summaries([scene.incident]) == {}
    scene.order()
    assert summary(scene)["outstanding"] == [unit.pk for unit in scene.units]
    with pytest.raises(Conflict, match="Alder Engine 1 has not been counted"):
        scene.close()
    scene.count_everyone()
    assert (summary(scene)["state"], summary(scene)["outstanding"]) == ("complete", [])
    assert scene.events("par.completed")[0].data["people"] == 7
    scene.close()


def test_hearing_the_order_is_not_being_counted(scene):
    actions.record_heard(scene.engine, actor=scene.actor)
    scene.count(scene.ladder, 3)
    assert summary(scene)["outstanding"] == [scene.units[0].pk]


@pytest.mark.parametrize(("counted", "state"), [(0, "short"), (3, "short"), (4, "accounted"), (5, "over")])
def test_a_count_is_compared_with_the_head_count(scene, counted, state):
    scene.count(scene.ladder, 3)
    assert scene.count(scene.engine, counted).state == state
    assert (scene.par.state == "complete") == (state == "accounted")


def test_a_unit_of_unknown_size_joins_and_must_say_how_many_it_should_have(scene):
    aid = incidents.add_crew(scene.incident, actor=scene.actor, name="Tanker 9", home="Elsewhere")
    assert aid.pk in summary(scene)["outstanding_crews"]
    with pytest.raises(Invalid, match="not known"):
        scene.count(aid, 2)
    assert scene.count(aid, 2, expected=2).state == "accounted"
    assert scene.events("crew.updated")[0].data["before"] == {"size": None}


def test_lowering_the_head_count_does_not_make_a_short_unit_safe(scene):
    scene.count(scene.ladder, 3)
    scene.count(scene.engine, 3)
    incidents.update_crew(scene.engine, actor=scene.actor, size=3)
    assert summary(scene)["outstanding_crews"] == [scene.engine.pk]


def test_a_late_entry_of_an_earlier_count_does_not_make_a_short_unit_safe(scene):
    earlier = timezone.now()
    with time_machine.travel(earlier + timedelta(minutes=5)):
        scene.count(scene.ladder, 3)
        short = scene.count(scene.engine, 3, missing="Kim")
        assert scene.count(scene.engine, 4, at=earlier).state == "short"
        assert summary(scene)["outstanding_crews"] == [scene.engine.pk]
        assert scene.count(scene.engine, 4, at=short.counted_at).state == "accounted"


def test_a_shortfall_that_was_counted_again_outranks_a_late_entry_from_between_the_counts(scene):
    scene.count(scene.engine, 3)
    between = timezone.now() + timedelta(minutes=2)
    with time_machine.travel(between + timedelta(minutes=2)):
        scene.count(scene.engine, 3)
        assert scene.count(scene.engine, 4, at=between).state == "short"
        for _ in range(2):
            scene.count(scene.engine, 4)
    assert [event.data["counted"] for event in scene.events("par.counted")] == [3, 3, 4, 4]


def test_learning_of_one_more_person_reopens_a_complete_par(scene):
    scene.count_everyone()
    incidents.update_crew(scene.engine, actor=scene.actor, size=5)
    assert (summary(scene)["state"], summary(scene)["outstanding_crews"]) == ("open", [scene.engine.pk])


def test_a_withdrawn_count_reopens_the_par_for_later_arrivals_too(scene):
    scene.count_everyone()
    scene.count(scene.engine, None)
    late = incidents.add_crew(scene.incident, actor=scene.actor, name="Squad 3", size=2)
    assert summary(scene)["outstanding_crews"] == [scene.engine.pk, late.pk]
    assert scene.kinds("par.")[-4:] == ["par.completed", "par.revised", "par.reopened", "par.joined"]


def test_a_repeat_keeps_the_par_and_its_counts(scene):
    first = scene.par
    scene.count(scene.engine, 4)
    scene.repeat(scene.incident.orders.get())
    assert (scene.par, summary(scene)["outstanding_crews"]) == (first, [scene.ladder.pk])


def test_a_new_evacuation_order_has_everyone_counted_again(scene):
    scene.count(scene.engine, 4)
    scene.order()
    assert summary(scene)["outstanding_crews"] == [scene.engine.pk, scene.ladder.pk]


def test_counts_from_before_an_evacuation_are_taken_again_and_a_shortfall_stays(cast):
    scene = Scene(cast)
    routine = actions.start_par(scene.incident, actor=scene.actor)
    assert actions.start_par(scene.incident, actor=scene.actor) == routine
    scene.count(scene.engine, 4)
    scene.count(scene.ladder, 2, missing="Kim")
    scene.order()
    assert list(scene.par.answers.values_list("state", "missing")) == [("waiting", ""), ("short", "Kim")]
    with pytest.raises(Conflict, match="A new PAR has begun"):
        scene.count(scene.engine, 4, par=routine.pk)


def test_the_hot_zone_is_called_first_where_the_sop_says_so(cast):
    scene = Scene(cast, "mlfd")
    incidents.update_crew(scene.engine, actor=scene.actor, zone="warm")
    incidents.update_crew(scene.ladder, actor=scene.actor, zone="hot")
    scene.order()
    called = scene.events("par.opened")[0].data["crews"]
    assert [crew["name"] for crew in called] == ["Alder Ladder 2", "Alder Engine 1"]


def test_a_member_answers_for_their_own_unit_only(scene, cast):
    member = Actor.person(cast.member)
    assert actions.record_count(scene.engine, 4, actor=member).state == "accounted"
    with pytest.raises(Forbidden):
        actions.record_count(scene.ladder, 3, actor=member)


def test_an_outstanding_unit_cannot_be_released(scene):
    with pytest.raises(Conflict, match="cannot be released"):
        incidents.release_crew(scene.engine, actor=scene.actor)
    scene.count(scene.engine, 4)
    incidents.release_crew(scene.engine, actor=scene.actor)


def test_an_override_closes_and_records_who_was_unaccounted_for(scene):
    scene.count(scene.engine, 4)
    scene.close(override_reason="Counted face to face by Command")
    assert scene.events("accountability.")[0].data["unaccounted"] == ["Alder Ladder 2 has not been counted"]
    assert scene.par.state == "abandoned"


def test_a_late_count_keeps_both_times(scene):
    happened = timezone.now() + timedelta(minutes=2)
    with time_machine.travel(happened + timedelta(minutes=5)):
        scene.count(scene.engine, 4, at=happened)
        for wrong in (happened + timedelta(hours=1), happened - timedelta(days=1)):
            with pytest.raises(Invalid):
                scene.count(scene.ladder, 3, at=wrong)
        assert scene.count(scene.ladder, 3, at=happened - timedelta(hours=1)).state == "waiting"
    event, _ = scene.events("par.counted")
    assert event.at == happened
    assert event.recorded_at >= happened + timedelta(minutes=5)


def test_a_par_opens_at_the_sops_interval_counted_from_the_last(cast):
    spec = examples.load("mlfd")
    scene = Scene(
        cast, replace(spec, rules=replace(spec.rules, par=replace(spec.rules.par, interval_minutes=20)))
    )
    start = timezone.now()
    for minutes, pars in [(19, 0), (21, 1), (40, 1), (42, 2)]:
        with time_machine.travel(start + timedelta(minutes=minutes)):
            actions.start_due_pars()
            actions.start_due_pars()
            assert scene.incident.pars.count() == pars
            if pars:
                scene.count_everyone()


def test_more_units_cost_an_order_no_more_queries(cast):
    scene, costs = Scene(cast, "mlfd"), []
    for more in (0, 30):
        scene.incident = incidents.open_incident(
            cast.department, "9 Elm", actor=scene.actor, units=scene.units
        )
        for number in range(more):
            incidents.add_crew(scene.incident, actor=scene.actor, name=f"Aid {number}", size=3)
        with CaptureQueriesContext(connection) as queries:
            scene.order()
        costs.append(sum("accountability_" in query["sql"] or "audit_" in query["sql"] for query in queries))
    assert costs[0] == costs[1] <= 13


def test_a_late_entry_of_a_mayday_neither_hides_a_shortfall_nor_ends_a_par_before_it_began(cast):
    scene, start = Scene(cast), timezone.now()
    with time_machine.travel(start + timedelta(minutes=5)):
        actions.start_par(scene.incident, actor=scene.actor)
        scene.count(scene.engine, 3)
        scene.declare(at=start + timedelta(minutes=1), broadcast=False)
        assert scene.count(scene.engine, 4, at=start + timedelta(minutes=2)).state == "short"
    replaced, _ = scene.incident.pars.all()
    assert replaced.ended_at == replaced.opened_at
