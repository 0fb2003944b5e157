import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.audit.models import Alarm
from evacportal.common.errors import Conflict, Forbidden, Invalid
from hardware.models import Horn
from incidents import actions
from incidents.clock import Stamp
from incidents.engine import claims
from incidents.engine.lease import Lease
from incidents.engine.recorder import Recorder
from incidents.engine.stage import Stage
from incidents.engine.sweep import Sweep
from incidents.models import Clip, Order, Output, Step, Worker
from incidents.orders import audio, timing
from incidents.orders.ending import abandon_unfinished
from tests.factories import UnitFactory
from tests.hardware.support import Bench, horn_on, wait_for
from tests.incidents.support import PLAIN, an_incident, an_order, kinds, wired_channel, wired_unit
from tests.sops.support import put_in_force

BY_COMMAND = {"signal": "evacuate", "ordered_by": "incident_commander"}


def aged(order, seconds):
    Order.objects.filter(pk=order.pk).update(origin=Stamp.now(ago=seconds).as_json())


def test_an_order_records_who_gave_it_apart_from_who_pressed_the_button(cast):
    incident = an_incident(cast.department)
    an_order(incident, actor=Actor.person(cast.dispatcher), ordered_by_name="Battalion 2")
    event = incident.chain.events.get(kind="order.placed")
    assert event.actor == "Dee Alder-Dispatcher"
    assert event.summary == "Evacuate ordered by the incident commander (Battalion 2)."


def test_only_those_whom_the_sop_names_may_order(cast):
    incident = an_incident(cast.department, "queen-annes")
    with pytest.raises(Invalid, match="only by: incident commander or safety officer"):
        an_order(incident, ordered_by="officer")
    assert not Order.objects.exists()
    assert an_order(incident, actor=Actor.person(cast.safety_officer), ordered_by="safety_officer").pk


def test_a_member_may_give_their_own_order_where_the_sop_allows_and_nobody_elses(cast):
    incident, member = an_incident(cast.department, "mlfd"), Actor.person(cast.member)
    with pytest.raises(Forbidden):
        an_order(incident, actor=member)
    assert an_order(incident, actor=member, ordered_by="any_member").ordered_by == "any_member"


def test_a_double_click_makes_one_order_and_a_later_press_makes_another(cast):
    incident = an_incident(cast.department)
    first = an_order(incident)
    assert an_order(incident) == first
    aged(first, 4)
    assert an_order(incident) != first


def test_a_retry_with_its_key_answers_with_the_first_order(cast, client_of):
    incident, client = an_incident(cast.department, "gloucester"), client_of(cast.dispatcher)
    url, key = f"/api/v1/incidents/{incident.pk}/orders/", {"Idempotency-Key": "abc"}
    first, retry = client.post(url, BY_COMMAND, headers=key), client.post(url, BY_COMMAND, headers=key)
    assert (first.status_code, retry.status_code, retry.data["id"]) == (201, 200, first.data["id"])
    assert client.post(url, BY_COMMAND | {"signal": "mayday"}, headers=key).data["code"] == "key_reused"
    assert client.post(url, BY_COMMAND, headers={"Idempotency-Key": "k" * 201}).status_code == 400
    assert kinds(incident, "order") == ["order.placed"]


def test_an_unknown_signal_is_refused_with_those_in_force(cast):
    with pytest.raises(Invalid, match="In force: evacuate"):
        an_order(an_incident(cast.department), "abandon")


def test_an_order_keeps_its_version_and_its_devices_when_they_change(cast):
    incident = an_incident(cast.department, units=[wired_unit(cast.department)])
    first = an_order(incident)
    revised = put_in_force(cast.department, PLAIN.replace("[3, 3, 3]", "[9]"))
    Horn.objects.update(config={})
    second = an_order(incident, idempotency_key="again")
    first = Order.objects.get(pk=first.pk)
    assert [blast.seconds for blast in first.timeline.horn] == [3, 3, 3]
    assert first.outputs.first().wiring["config"]["relay"] == 1
    assert (second.version, second.timeline.horn[0].seconds) == (revised, 9)


def test_only_engines_sound_where_the_sop_says_so_and_one_without_a_horn_falls_to_a_person(cast):
    department = cast.department
    units = [
        wired_unit(department, name="E1"),
        UnitFactory(department=department, name="E2"),
        wired_unit(department, name="L1", kind="ladder"),
    ]
    order = an_order(an_incident(department, "mabas-5", units=units))
    found = [(output.name, output.state) for output in order.outputs.all()]
    assert found == [("E1", "holding"), ("E2", "manual"), ("Radio", "manual")]


def test_what_a_person_did_is_recorded_once_as_manual(cast):
    incident = an_incident(cast.department)
    horn = an_order(incident).outputs.get(kind="horn")
    for _ in range(2):
        actions.confirm_by_hand(horn, actor=Actor.person(cast.dispatcher))
    assert list(horn.steps.values_list("status", "index", "through")) == [("manual", 0, 2)]
    with pytest.raises(Invalid, match="no step 7"):
        actions.confirm_by_hand(horn, actor=SYSTEM, index=7)


@pytest.mark.parametrize("again", [{"only": "horn"}, {"signal": "repeat-horns"}])
def test_the_horns_repeat_only_after_the_required_silence(cast, again):
    incident = an_incident(cast.department, "mabas-5")
    first = an_order(incident)
    aged(first, first.timeline.seconds + 4)
    repeat = an_order(incident, **again)
    assert repeat.timeline.radio == ()
    assert 4 < repeat.timeline.horn[0].start <= 6
    aged(first, 300)
    aged(repeat, 200)
    assert an_order(incident, **again).timeline.horn[0].start == 0


def test_without_a_voice_the_tone_and_horns_are_still_ordered(cast, settings):
    settings.VOICE = "none"
    timeline = an_order(an_incident(cast.department, "gloucester")).timeline
    assert [(cue.kind, bool(cue.clip)) for cue in timeline.radio] == [("tone", True), ("speech", False)]
    assert timeline.horn[0].seconds == 30


def test_speech_made_ahead_is_used_and_follows_a_change_of_address(cast, settings):
    incident = an_incident(cast.department, "baltimore-city")
    audio.render_ahead(incident)
    settings.VOICE = "none"
    assert all(cue.clip for cue in an_order(incident).timeline.radio)
    actions.update_incident(incident, actor=SYSTEM, address="9 Elm St")
    assert "9 Elm St" in an_order(incident, idempotency_key="again").timeline.radio[1].text


def test_closing_stops_the_signal_and_keeps_only_the_audio_that_was_used(cast):
    incident = an_incident(cast.department, "gloucester")
    audio.render_ahead(incident)
    order = an_order(incident)
    actions.close_incident(incident, actor=SYSTEM, override_reason="A test.")
    assert Order.objects.get().stop_offset is not None
    assert set(Clip.objects.values_list("sha256", flat=True)) == {cue.clip for cue in order.timeline.radio}
    with pytest.raises(Conflict, match="closed"):
        an_order(incident)


@pytest.fixture
def wired_order(cast):
    Worker.objects.create(name="w", stamp=Stamp.now().as_json())
    department = cast.department
    return an_order(
        an_incident(department, units=[wired_unit(department)], channels=[wired_channel(department)])
    )


def test_an_order_is_claimed_once(wired_order):
    assert claims.claim_new(wired_order.pk, "w").order.epoch == 1
    assert claims.claim_new(wired_order.pk, "w") is None


def test_an_order_that_waited_too_long_is_missed_and_frees_its_devices(wired_order):
    aged(wired_order, 31)
    assert claims.claim_new(wired_order.pk, "w") is None
    assert Order.objects.get().state == "missed"
    assert set(Step.objects.values_list("status", flat=True)) == {"missed"}
    assert not Output.objects.exclude(holds=None).exists()
    assert "give it by voice" in Alarm.objects.get().message


def test_a_lease_that_was_renewed_meanwhile_is_not_taken(wired_order):
    claims.claim_new(wired_order.pk, "w")
    Worker.objects.update(beats=8)
    assert claims.take_over(wired_order.pk, "w", claims.Lapse(epoch=1, beats=7, watched=1.4)) is None


def test_a_takeover_from_another_host_trusts_neither_wall_clock(wired_order):
    claims.claim_new(wired_order.pk, "w")
    Order.objects.update(origin=[5.0, "another boot", 100.0])
    Worker.objects.update(beats=7, stamp=[7.0, "another boot", 102.0])
    claim = claims.take_over(wired_order.pk, "w", claims.Lapse(epoch=1, beats=7, watched=1.5))
    assert claim.offset == 3.5


def test_an_order_in_a_restored_backup_never_sounds_and_its_steps_are_unknown(wired_order):
    assert abandon_unfinished() == 1
    assert claims.claim_new(wired_order.pk, "w") is None
    assert set(Step.objects.values_list("status", flat=True)) == {"unknown"}


def test_a_real_signal_outranks_any_drill(cast):
    units = [wired_unit(cast.department)]
    drill = an_order(an_incident(cast.department, units=units, drill="live"))
    real = an_order(an_incident(cast.department, units=units))
    assert drill.outputs.first().state == "yielding"
    assert real.outputs.first().cuts_in


def test_the_radio_alone_is_not_a_double_click_of_the_horn_alone(cast):
    incident = an_incident(cast.department)
    assert an_order(incident, only="horn") != an_order(incident, only="radio")


def test_a_late_unit_can_be_left_to_a_person(cast, wired_order):
    actions.add_crew(wired_order.incident, wired_unit(cast.department), actor=SYSTEM, by_hand="CAD added it")
    assert wired_order.outputs.values_list("state", "device").last() == ("manual", "")


def test_the_end_of_an_order_claims_nothing_for_outputs_left_to_a_person(cast):
    order = an_order(an_incident(cast.department))
    Worker.objects.create(name="w", stamp=Stamp.now().as_json())
    aged(order, 600)
    claims.claim_new(order.pk, "w")
    assert order.incident.chain.events.last().summary == "Evacuate has ended. Outputs: 2 left to a person."
    assert not Alarm.objects.exists()


def test_an_order_that_is_ours_and_is_not_playing_is_let_go(wired_order, monkeypatch):
    recorder = Recorder()
    stage = Stage(recorder)
    lease = Lease(stage, recorder)
    lease.name = "w"
    sweep = Sweep(stage, lease, recorder, conduct=print)
    claims.claim_new(wired_order.pk, "w")  # As when the commit lands and its answer is lost.
    sweep.run_once()
    assert stage.drops.empty()
    monkeypatch.setattr(timing, "LEASE", 0)
    sweep.run_once()
    assert stage.drops.get_nowait().order_id == wired_order.pk


@pytest.mark.django_db(transaction=True)
def test_stop_reaches_a_blast_that_outlived_its_order(cast):
    with Bench() as bench:
        board, unit = bench.board(), UnitFactory(department=cast.department)
        horn_on(board, unit)
        order = an_order(an_incident(cast.department, PLAIN.replace("[3, 3, 3]", "[120]"), units=[unit]))
        abandon_unfinished()
        actions.stop_everything(order.incident, actor=SYSTEM)
        assert wait_for(lambda: board.commands("off", 1))


@pytest.mark.parametrize("body", ["null", "[]", "7"])
def test_a_body_that_is_no_object_is_refused_as_on_other_routes(cast, client_of, body):
    client, path = client_of(cast.dispatcher), f"/api/v1/incidents/{an_incident(cast.department).pk}"
    order, other = (
        client.post(f"{path}/{route}/", body, content_type="application/json")
        for route in ("orders", "command")
    )
    assert (order.status_code, order.json()) == (400, other.json())


def test_cutting_in_takes_the_same_queries_however_many_horns_there_are(cast):
    put_in_force(cast.department, PLAIN)

    def queries(horns):
        units = [wired_unit(cast.department) for _ in range(horns)]
        earlier, later = (an_incident(cast.department, None, units=units[:count]) for count in (horns, 0))
        an_order(earlier)
        for unit in units:
            actions.add_crew(later, unit=unit, actor=SYSTEM)
        with CaptureQueriesContext(connection) as captured:
            assert all(output.cuts_in for output in an_order(later).outputs.exclude(device=""))
        return len(captured)

    assert queries(2) == queries(8)
