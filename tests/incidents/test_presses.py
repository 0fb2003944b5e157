"""An order obeys when it was pressed, on whose word, and at which fire."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.audit.models import Alarm
from evacportal.common.errors import Conflict, Invalid
from incidents import actions
from incidents.accountability.summary import accountability_of
from incidents.actions import accountability
from incidents.clock import Stamp
from incidents.engine import claims
from incidents.models import Order, Output, Worker
from incidents.orders import holding, on_scene
from tests.incidents.support import an_incident, an_order, wired_channel, wired_unit
from tests.review.support import exported, rows
from tests.sops.support import announcing

BY_COMMAND = {"signal": "evacuate", "ordered_by": "incident_commander"}


def ago(seconds):
    return timezone.now() - timedelta(seconds=seconds)


def wired(cast, sop=None, **details):
    department = cast.department
    outputs = {"units": [wired_unit(department)], "channels": [wired_channel(department)]}
    return an_incident(department, sop or announcing(), **outputs, **details)


def standing(incident):
    return accountability_of([incident.pk])[incident.pk]


def words(order):
    return " ".join(cue.text for cue in order.timeline.radio)


def test_an_order_that_was_pressed_long_ago_never_sounds_and_says_so(cast, client_of):
    incident, client, at = wired(cast), client_of(cast.dispatcher), ago(3 * 3600)
    url, key = f"/api/v1/incidents/{incident.pk}/orders/", {"Idempotency-Key": "a"}
    for _ in range(2):
        answer = client.post(url, BY_COMMAND | {"at": at}, headers=key)
        assert (answer.status_code, answer.data["code"]) == (409, "too_late")
    assert (Order.objects.get().state, Output.objects.exclude(holds=None).count()) == ("missed", 0)
    assert "give it by voice" in Alarm.objects.get().message
    assert standing(incident).par.state == "open"
    again = client.post(url, BY_COMMAND | {"at": ago(0)}, headers=key)
    assert (again.status_code, again.data["state"]) == (201, "pending")


@pytest.mark.parametrize("seconds", [5, -3600])
def test_a_slow_link_or_a_fast_clock_holds_no_order_back(cast, seconds):
    assert an_order(wired(cast), at=ago(seconds)).state == "pending"


def test_its_time_on_the_way_counts_towards_the_stall_limit(cast, settings):
    order = an_order(wired(cast), received=Stamp.now(ago=25))
    settings.STALL_SECONDS = 20
    Worker.objects.create(name="w", stamp=Stamp.now().as_json())
    assert (claims.claim_new(order.pk, "w"), Order.objects.get().state) == (None, "missed")


def test_a_mayday_that_was_held_up_stands_and_is_not_broadcast(cast):
    call = accountability.declare_emergency(wired(cast), actor=SYSTEM, received=Stamp.now(ago=45))
    assert ("not be sounded late" in call.broadcast_fault, Order.objects.count()) == (True, 0)


def test_an_order_given_by_voice_drives_nothing_and_dates_what_follows(cast, client_of):
    incident, at = wired(cast, "queen-annes"), ago(600)
    body = {"signal": "evacuate", "ordered_by": "officer", "given": True, "at": at}
    answer = client_of(cast.dispatcher).post(f"/api/v1/incidents/{incident.pk}/orders/", body)
    assert (answer.status_code, answer.data["state"], Output.objects.count()) == (201, "done", 0)
    found = standing(incident)
    assert {found.evacuation.started_at, found.silence.started_at, found.par.opened_at} == {at}
    crew = incident.crews.get()
    assert accountability.record_count(crew, crew.size, actor=SYSTEM, at=ago(500)).state == "accounted"
    judged = [rows(incident, rule)[0].verdict for rule in ("authority", "whole_signal")]
    assert judged == ["deviated", "no_evidence"]
    assert exported(SimpleNamespace(incident=incident), "report.pdf").startswith(b"%PDF")


def test_someone_whom_the_sop_does_not_name_is_heard_for_a_reason(cast):
    incident, reason = wired(cast), {"override_reason": "The roof is sagging"}
    own = {"actor": Actor.person(cast.safety_officer), "ordered_by": "safety_officer"}
    member = {"actor": Actor.person(cast.member), "ordered_by": "any_member", **reason}
    for refused in (own, member, own | {"override_reason": "."}):
        with pytest.raises(Invalid):
            an_order(incident, **refused)
    assert an_order(incident, **own, **reason).state == "pending"
    (row,) = rows(incident, "authority")
    assert (row.verdict, row.actual.startswith("The safety officer"), "sagging" in row.actual) == (
        "deviated",
        True,
        True,
    )


def test_stop_catches_an_order_that_it_overtook_and_no_later_one(cast):
    incident, pressed = wired(cast), Stamp.now()
    actions.stop_everything(incident, actor=SYSTEM)
    assert an_order(incident, received=pressed).stop_offset is not None
    assert an_order(incident, at=ago(10)).stop_offset is None, "A slow clock of its own is no earlier press."


def test_a_stop_that_was_held_up_spares_an_order_that_came_after_it(cast):
    incident = wired(cast)
    order = an_order(incident)
    actions.stop_everything(incident, actor=SYSTEM, received=Stamp.now(ago=20))
    order.refresh_from_db()
    assert order.stop_offset is None


@pytest.mark.parametrize("body", ["null", "{", '{"only": "hron"}'])
def test_stop_is_never_refused_for_its_body(cast, client_of, body):
    order = an_order(wired(cast))
    client_of(cast.dispatcher).post(f"/api/v1/orders/{order.pk}/stop/", body, content_type="application/json")
    assert Order.objects.get().stop_offset is not None


def test_reentry_stops_the_signal_in_the_portals_name(cast):
    incident = wired(cast)
    an_order(incident)
    by = {"authorised_by": "incident_commander", "override_reason": "A false alarm"}
    accountability.authorise_reentry(incident, actor=Actor.person(cast.dispatcher), **by)
    stop = incident.chain.events.get(kind="order.stop_requested")
    assert (stop.actor, stop.summary) == (
        "Portal",
        "The portal stopped Evacuate. The evacuation no longer stands.",
    )


def test_a_horn_belongs_to_the_real_incident_that_its_unit_joined_last(cast):
    units = [wired_unit(cast.department, name="Engine 1")]
    older, newer, drill = (
        an_incident(cast.department, units=units, drill=kind) for kind in ("none", "none", "live")
    )
    states = [an_order(one).outputs.get(kind="horn").state for one in (older, newer, drill)]
    assert states == ["manual", "holding", "manual"]
    warnings = on_scene.warnings_for([older.pk, newer.pk])
    assert "the incident at 12 Alder St, which has its horn" in warnings[older.pk][0]
    assert "takes orders from this one only" in warnings[newer.pk][0]
    actions.close_incident(newer, actor=SYSTEM, override_reason="A test")
    assert an_order(older, idempotency_key="again").outputs.get(kind="horn").device


def test_a_horn_stops_for_a_fire_that_its_unit_has_left_and_is_not_waited_for_at_the_next(cast):
    units = [wired_unit(cast.department), wired_unit(cast.department)]
    older = an_incident(cast.department, units=units)
    first = an_order(older)
    actions.release_crew(older.crews.first(), actor=SYSTEM, override_reason="Sent elsewhere")
    assert list(first.outputs.filter(kind="horn").values_list("stop_reason", flat=True)) == [
        "Its unit was released.",
        "",
    ]
    second = an_order(an_incident(cast.department, units=units))
    assert [horn.cuts_in for horn in second.outputs.filter(kind="horn")] == [True, True]


def test_a_voice_order_straight_after_reentry_is_no_double_click(cast):
    incident = an_incident(cast.department)
    first = an_order(incident, given=True)
    assert an_order(incident, given=True) == first
    by = {"authorised_by": "incident_commander", "override_reason": "A false alarm"}
    accountability.authorise_reentry(incident, actor=SYSTEM, **by)
    assert an_order(incident, given=True) != first


def test_a_wrong_address_that_lends_its_channel_as_it_is_corrected_does_not_come_back(cast):
    incident = wired(cast, "baltimore-city")
    wrong = an_order(incident)
    actions.update_incident(incident, actor=SYSTEM, address="9 Elm St")
    right = an_order(incident)
    holding.requeue([wrong.outputs.get(kind="channel")])
    assert wrong.outputs.get(kind="channel").stop_reason == holding.REPLACED
    assert right.outputs.get(kind="channel").state == "holding"


def test_a_guest_is_not_told_where_the_other_incident_is(cast):
    channels = [wired_channel(cast.department)]
    shared, _ = (an_incident(cast.department, channels=channels) for _ in range(2))
    actions.admit_guest(shared, cast.neighbour, actor=SYSTEM)
    assert on_scene.warnings_for([shared.pk])[shared.pk] == [
        "Alder Tac 1 is also in use on another incident. Broadcasts take turns."
    ]


def test_a_call_that_stop_kept_off_the_air_is_prompted_and_can_be_broadcast_again(cast):
    incident = wired(cast)
    an_order(incident)
    calls = [accountability.declare_emergency(incident, actor=SYSTEM) for _ in range(3)]
    assert Order.objects.filter(purpose="mayday").count() == 1, "Identical waiting announcements are one."
    actions.stop_everything(incident, actor=SYSTEM)
    assert all("MAYDAY, MAYDAY" in call.broadcast_fault for call in standing(incident).emergencies)
    assert accountability.broadcast_emergency(calls[0], actor=SYSTEM).new
    assert not any(call.broadcast_fault for call in standing(incident).emergencies)
    accountability.clear_emergency(calls[0], actor=SYSTEM, found="Kim", confirmed_by="Lee")
    with pytest.raises(Conflict, match="no longer stands"):
        accountability.broadcast_emergency(calls[0], actor=SYSTEM)


def test_an_urgent_call_gives_its_own_reason_or_none(cast):
    incident = an_incident(cast.department, announcing(), hazard="Propane tank")
    accountability.declare_emergency(incident, "urgent", actor=SYSTEM)
    accountability.declare_emergency(incident, "urgent", actor=SYSTEM, nature="Lost water")
    bare, named = Order.objects.all()
    again = [actions.repeat_order(one, actor=SYSTEM, ordered_by="any_member").order for one in (bare, named)]
    assert ["Lost water" in words(one) for one in (bare, named, *again)] == [False, True, False, True]
    assert not any("Propane" in words(order) for order in Order.objects.all())


def test_a_repeat_keeps_its_orders_hazard_until_the_incidents_is_corrected(cast):
    incident = an_incident(cast.department, "mlfd", hazard="Propane tank")
    first = an_order(incident, hazard="Roof sagging")
    options = {"actor": SYSTEM, "ordered_by": "incident_commander"}
    assert "Roof sagging" in words(actions.repeat_order(first, **options).order)
    actions.update_incident(incident, actor=SYSTEM, hazard="Wall leaning")
    assert "Wall leaning" in words(actions.repeat_order(first, **options).order)
