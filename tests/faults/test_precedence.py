"""Which signal goes first, and what Stop owes, through real workers."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.rig.installation import until
from tests.rig.scene import Scene, sleep_until, statuses


def lengths(scene):
    return [round(transmission.seconds) for transmission in scene.gateways[0].transmissions()]


def declare(scene):
    return scene.rig.post(f"incidents/{scene.incident}/emergencies/")


def finish_all(scene):
    orders = scene.rig.get(f"incidents/{scene.incident}/orders/")["results"]
    return [scene.rig.finished(order) for order in orders]


@pytest.mark.parametrize("maydays", [1, 3])
def test_an_evacuation_cuts_in_on_announcements_and_one_follows_it_whole(rig, bench, maydays):
    scene = Scene(rig, bench, horns=0)
    for _ in range(maydays):
        declare(scene)
    scene.first_packet()
    scene.order("tone")
    finish_all(scene)
    cut, *rest = lengths(scene)
    assert (cut < 4, rest) == (True, [2, 4])


def test_an_announcement_that_was_cut_does_not_follow_once_its_call_is_cleared(rig, bench):
    scene = Scene(rig, bench, horns=0)
    call = declare(scene)
    scene.first_packet()
    rig.post(f"emergencies/{call['id']}/clear/", {"found": "Kim", "confirmed_by": "Lee"})
    scene.order("tone")
    assert [order["state"] for order in finish_all(scene)] == ["stopped", "done"]
    assert lengths(scene)[1:] == [2]


def test_a_later_evacuation_cuts_in_on_an_earlier_one_of_its_incident(rig, bench):
    scene = Scene(rig, bench, horns=1)
    scene.order("address")
    scene.first_pulse(), scene.first_packet()
    scene.order("tone")
    first, _ = finish_all(scene)
    assert [statuses(output)[-1] for output in first["outputs"]] == ["stopped", "stopped"]
    assert (lengths(scene)[1:], round(scene.boards[0].blasts(1)[-1].seconds)) == ([2], 1)


def test_a_graver_level_cuts_in_and_a_lesser_one_waits(rig, bench):
    scene = Scene(rig, bench, horns=0)
    scene.order("withdraw")
    scene.first_packet()
    scene.order("tone")
    body = {"signal": "withdraw", "ordered_by": "incident_commander", "override_reason": "For the exposure."}
    rig.post(f"incidents/{scene.incident}/orders/", body, headers={"Idempotency-Key": "again"})
    finish_all(scene)
    cut, *rest = lengths(scene)
    assert (cut < 4, rest) == (True, [2, 4])


def test_a_corrected_repeat_replaces_the_radio_and_leaves_the_horn_sounding_once(rig, bench):
    scene = Scene(rig, bench, horns=1)
    wrong = scene.order("address")
    scene.first_pulse()
    rig.http.patch(f"incidents/{scene.incident}/", json={"address": "9 Elm St"})
    rig.post(f"orders/{wrong['id']}/repeat/", {"ordered_by": "incident_commander"})
    wrong, right = finish_all(scene)
    assert [statuses(output)[-1] for output in wrong["outputs"]] == ["confirmed", "stopped"]
    assert (right["horns_of"], [output["kind"] for output in right["outputs"]]) == (wrong["id"], ["channel"])
    assert [round(blast.seconds) for blast in scene.boards[0].blasts(1)] == [6]


@pytest.mark.parametrize(("key", "play"), [("paused", 1), ("close-plays", 3)])
def test_another_incident_speaks_between_two_plays(rig, bench, key, play):
    first, second = Scene(rig, bench, horns=0), Scene(rig, bench, horns=0, channels=0)
    rig.post(f"incidents/{second.incident}/channels/", {"channel": first.channels[0]})
    order = first.order(key)
    first.first_packet()
    rig.finished(second.order("tone"))
    assert statuses(rig.finished(order)["outputs"][0]) == ["sent", "sent"]
    assert lengths(first) == [play, 2, play]


def test_a_worker_that_dies_while_its_channel_is_lent_leaves_only_the_rest_to_play(rig, bench):
    first, second = Scene(rig, bench, horns=0), Scene(rig, bench, horns=0, channels=0)
    rig.post(f"incidents/{second.incident}/channels/", {"channel": first.channels[0]})
    order = first.order("paused")
    declare(second)
    until(lambda: rig.get(f"orders/{order['id']}/")["outputs"][0]["state"] == "waiting")
    rig.conductor_of(order).kill()
    try:
        assert statuses(rig.finished(order)["outputs"][0]) == ["sent", "sent"]
        assert statuses(finish_all(second)[0]["outputs"][0])[-1] == "sent"
    finally:
        rig.mend()


def test_what_a_person_gave_while_the_channel_was_held_is_not_sent_afterwards(rig, bench):
    scene = Scene(rig, bench, horns=0)
    scene.order("close-plays")
    declare(scene)
    waiting = rig.get(f"incidents/{scene.incident}/orders/")["results"]
    mayday = next(order for order in waiting if order["purpose"] == "mayday")
    (output,) = rig.get(f"orders/{mayday['id']}/")["outputs"]
    rig.post(f"outputs/{output['id']}/confirm/")
    finish_all(scene)
    assert lengths(scene) == [7]


def test_the_horns_are_stopped_and_the_radio_goes_on(rig, bench):
    scene, board = Scene(rig, bench, horns=1), bench.board()
    unit = rig.add_unit(board.config(1))
    order = scene.order("routine")
    sleep_until(scene.first_pulse() + 0.5)
    rig.post(f"incidents/{scene.incident}/stop/", {"only": "horn"})
    rig.post(f"incidents/{scene.incident}/crews/", {"unit": unit})
    assert [statuses(output)[-1] for output in scene.judge(order)["outputs"]] == ["stopped", "sent"]
    assert (scene.boards[0].blasts(1)[0].seconds < 6, lengths(scene), board.blasts(1)) == (True, [8], [])


def test_a_horn_that_never_confirms_off_is_not_recorded_as_stopped(rig, bench):
    scene = Scene(rig, bench, horns=1, channels=0)
    order = scene.order("continuous")
    until(lambda: scene.events("step.confirmed"))
    bench.fault(scene.boards[0], "refuse")
    rig.post(f"orders/{order['id']}/stop/")
    last = rig.finished(order)["outputs"][0]["steps"][-1]
    assert (last["status"], "run out" in last["detail"]) == ("unknown", True)


def test_an_off_that_is_owed_never_cuts_the_next_signal(rig, bench):
    scene = Scene(rig, bench, horns=1, channels=0)
    order = scene.order("routine")
    until(lambda: scene.events("step.confirmed"))
    bench.fault(scene.boards[0], "refuse")
    rig.post(f"orders/{order['id']}/stop/")
    following = scene.order("continuous")
    time.sleep(1)
    bench.fault(scene.boards[0], "none")
    assert statuses(rig.finished(following)["outputs"][0])[-1] == "confirmed"
    pulse = scene.pulses()[-1]
    assert scene.boards[0].blasts(1)[-1].end == pytest.approx(pulse.at + pulse.seconds, abs=0.15)


def test_an_order_and_its_stop_that_wait_in_a_frozen_process_end_stopped(rig, bench):
    scene = Scene(rig, bench, horns=1, channels=0)
    with ThreadPoolExecutor() as pool:
        os.kill(rig.web.pid, signal.SIGSTOP)
        try:
            ordering = pool.submit(scene.order, "continuous")
            time.sleep(0.5)
            stopping = pool.submit(rig.post, f"incidents/{scene.incident}/stop/")
            time.sleep(0.5)
        finally:
            os.kill(rig.web.pid, signal.SIGCONT)
        stopping.result()
        assert rig.finished(ordering.result())["state"] == "stopped"
