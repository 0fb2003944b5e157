"""Orders that meet on one device, and devices that arrive late, through real workers."""

import time
from concurrent.futures import ThreadPoolExecutor

from incidents.orders import timing
from tests.rig.installation import until
from tests.rig.scene import Scene, sleep_until, statuses


def test_an_evacuation_cuts_in_on_a_routine_signal(rig, bench):
    scene = Scene(rig, bench, horns=1)
    routine = scene.order("routine")
    sleep_until(scene.first_packet() + 0.5)
    evacuation = rig.finished(scene.order("tone"))
    cut, tone = scene.gateways[0].transmissions()
    assert cut.seconds < 6
    assert cut.end < tone.start
    assert round(tone.seconds, 1) == 2
    assert round(scene.boards[0].blasts(1)[-1].seconds, 1) == 1
    assert [statuses(output) for output in evacuation["outputs"]] == [["confirmed"], ["sent"]]
    for output in rig.finished(routine)["outputs"]:
        assert output["steps"][-1]["status"] == "stopped"
        assert "higher priority" in output["steps"][-1]["detail"]


def test_equal_signals_of_two_incidents_take_turns_on_a_channel_and_delay_no_horn(rig, bench):
    first, second = Scene(rig, bench, horns=1), Scene(rig, bench, horns=1, channels=0)
    rig.post(f"incidents/{second.incident}/channels/", {"channel": first.channels[0]})
    orders = [first.order("tone"), second.order("tone")]
    assert [rig.finished(order)["state"] for order in orders] == ["done", "done"]
    one, other = first.gateways[0].transmissions()
    assert [round(one.seconds, 1), round(other.seconds, 1)] == [2, 2]
    assert other.start > one.end + 0.5
    assert second.first_pulse() < other.start
    assert len(second.events("output.waiting")) == 1


def test_stopping_an_order_that_waits_leaves_the_holder_sounding(rig, bench):
    scene = Scene(rig, bench, horns=1)
    holder = scene.order("continuous")
    waiter = scene.order("routine")
    rig.post(f"orders/{waiter['id']}/stop/")
    assert statuses(rig.finished(waiter)["outputs"][0]) == ["stopped"]
    rig.finished(holder)
    assert [round(blast.seconds) for blast in scene.boards[0].blasts(1)] == [6]


def test_a_unit_that_arrives_during_a_continuous_blast_joins_for_what_remains(rig, bench):
    scene, board = Scene(rig, bench, horns=1), bench.board()
    unit = rig.add_unit(board.config(1))
    order = scene.order("continuous")
    sleep_until(scene.first_pulse() + 1.5)
    rig.post(f"incidents/{scene.incident}/crews/", {"unit": unit})
    assert statuses(rig.finished(order)["outputs"][1]) == ["confirmed"]
    (late,), (whole,) = board.blasts(1), scene.boards[0].blasts(1)
    assert late.seconds < 4.8
    assert abs(late.end - whole.end) < 0.45


def test_the_primary_channel_goes_first_and_then_all(rig, bench):
    scene = Scene(rig, bench, horns=0, channels=2)
    scene.judge(scene.order("primary-first"))
    primary, other = (gateway.transmissions() for gateway in scene.gateways)
    assert (len(primary), len(other)) == (2, 1)
    assert abs(other[0].start - primary[1].start) < 0.3


def test_a_horn_that_comes_back_is_asked_only_for_what_remains(rig, bench):
    scene = Scene(rig, bench)
    bench.fault(scene.boards[0], "refuse")
    order = scene.order("continuous")
    until(lambda: scene.events("step.failed"))
    time.sleep(0.3)
    bench.fault(scene.boards[0], "none")
    assert statuses(scene.judge(order)["outputs"][0]) == ["failed", "confirmed"]
    (late,), (whole,) = (board.blasts(1) for board in scene.boards)
    assert abs(late.end - whole.end) < 0.45


def test_a_silent_drill_reaches_no_real_device_and_a_live_one_says_that_it_is_a_drill(rig, bench):
    silent, live = Scene(rig, bench, drill="silent"), Scene(rig, bench, drill="live")
    orders = [silent.order("tone"), live.order("tone")]
    assert {output["state"] for output in rig.finished(orders[0])["outputs"]} == {"manual"}
    assert not silent.heard_since(0)
    live.judge(orders[1])
    assert len(live.pulses()) == 1
    assert "drill" in live.events("step.sent")[0]["summary"]


def test_a_dead_gateway_is_a_failure_and_the_other_channel_goes_on(rig, bench):
    scene = Scene(rig, bench, horns=0, channels=2)
    bench.fault(scene.gateways[0], "refuse")
    _, dead, alive = rig.finished(scene.order("tone"))["outputs"]
    assert set(statuses(dead)) == {"failed"}
    assert statuses(alive) == ["sent"]


def test_orders_of_three_incidents_at_one_instant_share_the_channel_and_not_the_horn(rig, bench):
    scene = Scene(rig, bench, horns=1)
    incidents = [rig.open_incident(scene.units, scene.channels) for _ in range(3)]
    with ThreadPoolExecutor() as pool:
        orders = list(pool.map(lambda incident: rig.order(incident, "tone"), incidents))
    assert [statuses(rig.finished(order)["outputs"][0]) for order in orders] == [[], [], ["confirmed"]]
    assert [round(blast.seconds, 1) for blast in scene.boards[0].blasts(1)] == [1]
    assert [round(one.seconds, 1) for one in scene.gateways[0].transmissions()] == [2, 2, 2]


def test_what_a_person_did_while_no_worker_was_alive_is_not_sounded_again(rig, bench):
    scene = Scene(rig, bench)
    for worker in rig.workers:
        worker.kill()
    order = scene.order("counted")
    by_hand, _ = rig.get(f"orders/{order['id']}/")["outputs"]
    rig.post(f"outputs/{by_hand['id']}/confirm/")
    time.sleep(timing.LEASE)
    rig.mend()
    scene.judge(order)
    assert (len(scene.pulses(0)), len(scene.pulses(1))) == (0, 3)
