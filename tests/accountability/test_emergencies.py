import pytest
from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict, Forbidden, Invalid
from hardware.models import Channel
from incidents import actions as incidents
from incidents.actions import accountability as actions
from tests.accountability.support import Scene
from tests.hardware.support import free_port
from tests.sops.support import announcing


@pytest.fixture
def scene(cast):
    return Scene(cast, announcing())


def signals(scene):
    return list(scene.incident.orders.values_list("signal", flat=True))


def test_a_mayday_needs_no_details_and_sets_off_what_the_sop_says(scene, cast):
    mayday = actions.declare_emergency(scene.incident, actor=Actor.person(cast.member))
    assert [field["key"] for field in mayday.report] == ["location", "unit", "name", "air", "resources"]
    assert scene.kinds()[-4:] == ["mayday.declared", "silence.started", "par.opened", "order.placed"]
    assert (signals(scene), scene.incident.emergencies.count()) == (["mayday"], 1)


def test_ordering_the_mayday_signal_declares_one(scene):
    scene.order("mayday", "any_member")
    scene.order("mayday", "any_member")
    assert scene.kinds("mayday.") == ["mayday.declared"]


def test_a_mayday_stands_when_its_broadcast_cannot_be_ordered(scene, monkeypatch):
    monkeypatch.setattr("incidents.orders.audio.rendered_for", lambda *given: 1 / 0)
    mayday = scene.declare()
    assert mayday.broadcast_fault
    assert (signals(scene), scene.kinds("mayday.")) == ([], ["mayday.declared", "mayday.not_broadcast"])


def test_a_mayday_can_be_declared_with_no_sop_at_all(cast):
    scene = Scene(cast, sop=None)
    scene.declare()
    with pytest.raises(Conflict, match="MAYDAY 1 is not cleared"):
        scene.close()


def test_finding_one_clears_no_other_and_the_all_clear_waits_for_the_last(scene):
    first, second = scene.declare(), scene.declare()
    scene.count_everyone()
    scene.clear(first)
    assert "mayday-cleared" not in signals(scene)
    assert list(scene.incident.emergencies.filter(cleared_at=None)) == [second]
    scene.clear(second)
    assert signals(scene)[-1] == "mayday-cleared"


@pytest.mark.parametrize(
    "given", [{"found": "Kim"}, {"confirmed_by": "Lee"}, {"found": " ", "confirmed_by": "Lee"}]
)
def test_clearing_names_who_was_found_and_who_confirmed_it(scene, given):
    with pytest.raises(Invalid, match="Name who"):
        actions.clear_emergency(scene.declare(), actor=scene.actor, **given)


def test_reopening_stops_the_all_clear_and_needs_a_new_acknowledgement(scene):
    mayday = scene.declare()
    actions.acknowledge_emergency(mayday, actor=scene.actor)
    scene.count_everyone()
    scene.clear(mayday)
    actions.reopen_emergency(mayday, actor=scene.actor, reason="Wrong person")
    assert (mayday.cleared_at, mayday.acknowledged_at) == (None, None)
    assert scene.incident.orders.get(signal="mayday-cleared").stop_offset is not None
    assert scene.events("mayday.reopened")[0].data["found"] == "Kim"


def test_a_late_entry_from_before_a_reopening_neither_clears_nor_acknowledges_it(scene):
    mayday, other = scene.declare(), scene.declare()
    scene.clear(mayday)
    before = timezone.now()
    actions.reopen_emergency(mayday, actor=scene.actor)
    with pytest.raises(Conflict, match="reopened after that"):
        scene.clear(mayday, at=before)
    with pytest.raises(Conflict, match="reopened after that"):
        actions.acknowledge_emergency(mayday, actor=scene.actor, at=before)
    scene.clear(other, at=before)
    assert list(scene.incident.emergencies.filter(cleared_at=None)) == [mayday]


def test_a_new_mayday_stops_the_all_clear_for_the_last(scene):
    mayday = scene.declare()
    scene.count_everyone()
    scene.clear(mayday)
    scene.declare()
    assert list(scene.incident.orders.exclude(stop_offset=None).values_list("signal")) == [
        ("mayday-cleared",)
    ]


def test_a_mayday_cleared_while_it_waits_for_the_channel_is_not_announced(scene, cast):
    gateway = Channel.objects.create(
        department=cast.department,
        name="Tac",
        driver="rtp",
        config={"host": "127.0.0.1", "port": free_port()},
    )
    incidents.add_channel(scene.incident, gateway, actor=scene.actor)
    scene.order()
    scene.clear(scene.declare())
    assert list(scene.incident.orders.exclude(stop_offset=None).values_list("signal")) == [("mayday",)]


def test_the_report_is_prefilled_and_two_peoples_changes_both_stand(scene):
    incidents.update_crew(scene.engine, actor=scene.actor, last_location="Floor 2, rear")
    mine = scene.declare(crew=scene.engine, who="Kim")
    theirs = scene.incident.emergencies.get()
    actions.update_emergency(mine, actor=scene.actor, report={"air": "1500 psi"})
    actions.update_emergency(theirs, actor=scene.actor, report={"name": "Kim Doe"})
    assert [field["value"] for field in theirs.report] == [
        *("Floor 2, rear", "Alder Engine 1", "Kim Doe", "1500 psi", "")
    ]
    assert theirs.who == "Kim Doe"
    with pytest.raises(Invalid, match="no field “pulse”"):
        actions.update_emergency(mine, actor=scene.actor, report={"pulse": "90"})


def test_a_rescue_team_is_unaccounted_for_until_it_is_out_and_counted(scene):
    scene.order()
    scene.count_everyone()
    mayday = scene.declare()
    team = actions.record_measure(mayday, "rescue_entry", actor=scene.actor, crew=scene.ladder)
    assert scene.events("rescue.entered")[0].data["risk_assessed"] is False
    assert scene.incident.evacuations.get().ended_at is None
    scene.clear(mayday)
    scene.count_everyone()
    with pytest.raises(Conflict, match="Alder Ladder 2 is inside on a rescue"):
        scene.close()
    actions.record_team_out(team, actor=scene.actor)
    with pytest.raises(Conflict, match="not been counted since it came out"):
        scene.close()
    scene.count(scene.ladder, 3)
    scene.close()


def test_a_rescue_entry_needs_a_mayday(scene):
    with pytest.raises(Conflict, match="only during a MAYDAY"):
        actions.record_measure(scene.declare("urgent"), "rescue_entry", actor=scene.actor, note="RIC")


def test_a_pass_alarm_blocks_closing_until_resolved_and_an_urgent_call_does_not(scene):
    scene.declare("urgent", nature="Lost water")
    alarm = scene.declare("pass_alarm")
    assert "Lost water" in scene.incident.orders.get().timeline.radio[-1].text
    with pytest.raises(Conflict, match=r"for: PASS alarm 1 is not cleared\."):
        scene.close()
    actions.clear_emergency(alarm, actor=scene.actor, outcome="Pack left on the lawn")
    scene.close()


def test_a_checklist_step_is_undone_by_a_new_entry(scene):
    mayday = scene.declare()
    for done in (True, True, False):
        actions.tick_checklist(mayday, "plan", actor=scene.actor, done=done)
    assert scene.kinds("checklist.") == ["checklist.ticked", "checklist.unticked"]


def test_a_member_may_declare_but_not_clear(scene, cast):
    with pytest.raises(Forbidden):
        actions.clear_emergency(scene.declare(), actor=Actor.person(cast.member), found="a", confirmed_by="b")
