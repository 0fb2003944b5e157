"""Each scenario breaks one thing at a moment drawn from `chance`, asserts the outcome, and returns its times.

The bounds here say what the signal sounded like, and are loose enough for a busy machine. The speed targets
are judged by benchmarks/faults.py, which runs these same functions.
"""

import itertools
import os
import signal
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import redis
from celery import Celery

from incidents.orders import scheduling
from tests.rig.installation import until
from tests.rig.scene import Scene, sleep_until, statuses

SCENARIOS = {}
SLACK = 0.45


def scenario(function):
    SCENARIOS[function.__name__] = function
    return function


def strike(scene, order, moment, how=signal.SIGKILL):
    """Send the conducting worker a signal at `moment`. Returns the worker, and when."""
    worker = scene.rig.conductor_of(order)
    sleep_until(moment)
    os.kill(worker.pid, how)
    return worker, time.monotonic()


def assert_whole_group(board, count=3, seconds=0.6, period=1.5):
    """The last thing heard is the prescribed group, apart from anything before it."""
    blasts = board.blasts(1)
    group = blasts[-count:]
    assert [round(blast.seconds, 1) for blast in group] == [seconds] * count
    assert all(abs(b.start - a.start - period) < SLACK for a, b in itertools.pairwise(group))
    if len(blasts) > count:
        assert group[0].start - blasts[-count - 1].end > scheduling.HORN_PAUSE - SLACK


def assert_kept_time(scene, board=0):
    """The signal "long", once and on time."""
    starts = [pulse.at - scene.pulses(board)[0].at for pulse in scene.pulses(board)]
    assert len(starts) == 6
    assert all(abs(start - due) < SLACK for start, due in zip(starts, [0, 2, 4, 7, 9, 11], strict=True)), (
        starts
    )


def assert_undisturbed(scene, order):
    ended = scene.judge(order)
    assert ended["state"] == "done"
    assert_kept_time(scene)
    assert [round(transmission.seconds, 1) for transmission in scene.gateways[0].transmissions()] == [2.0] * 3
    assert [statuses(output) for output in ended["outputs"]] == [["confirmed"] * 6] * 2 + [["sent"] * 3]
    assert not scene.events("order.taken_over")
    return ended


@scenario
def worker_killed_mid_message(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("message")
    message = order["timeline"]["radio"][1]
    _, killed = strike(scene, order, scene.first_packet() + message["start"] + chance.uniform(0.2, 1.5))
    ended = scene.judge(order)
    cut, replay = scene.gateways[0].transmissions()
    assert abs(replay.seconds - message["seconds"]) < 0.05, "The message is played again, whole."
    assert replay.start - cut.end > scheduling.RADIO_PAUSE
    assert statuses(ended["outputs"][-1]) == ["sent", "unknown", "sent"]
    assert len(scene.pulses()) == 1
    assert scene.pulses()[0].at > replay.end - SLACK, "The horn still follows the message."
    assert len(scene.events("order.taken_over")) == 1
    return {"takeover": replay.start - killed - scheduling.RADIO_PAUSE}


@scenario
def worker_killed_mid_blast(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("continuous")
    _, killed = strike(scene, order, scene.first_pulse() + chance.uniform(0, 2.5))
    assert scene.judge(order)["state"] == "done"
    for board in scene.boards:
        (blast,) = board.blasts(1)
        assert abs(blast.seconds - 6) < SLACK, "It is sounded for what remains, and no longer."
    return {"takeover": scene.pulses()[1].at - killed}


@scenario
def worker_killed_between_blasts(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("counted")
    _, killed = strike(
        scene, order, scene.first_pulse() + chance.choice([0, 1.5]) + chance.uniform(0.65, 1.2)
    )
    assert scene.judge(order)["state"] == "done"
    for board in scene.boards:
        assert_whole_group(board)
    (takeover,) = scene.events("order.taken_over")
    return {"takeover": scene.first_pulse() + takeover["data"]["offset"] - killed}


@scenario
def worker_frozen_then_resumed(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("long")
    worker, frozen = strike(scene, order, scene.first_pulse() + chance.uniform(0.2, 1.8), signal.SIGSTOP)
    first_sender = scene.gateways[0].packets[0].source
    if rig.database.is_locked():  # Frozen inside a SQLite write. `serve` and `demo` kill such a child.
        worker.kill()
    (takeover,) = until(lambda: scene.events("order.taken_over"), every=0.1)
    time.sleep(chance.uniform(0, 4))
    resumed = time.monotonic()
    if worker.pid:
        os.kill(worker.pid, signal.SIGCONT)
    assert scene.judge(order)["state"] == "done"
    assert not [
        packet
        for packet in scene.gateways[0].packets
        if packet.source == first_sender and packet.at > resumed
    ]
    assert len([pulse for pulse in scene.pulses() if pulse.at > frozen + 0.1]) == 6, "Only the replay sounds."
    assert len(scene.events("order.taken_over")) == 1
    return {"takeover": scene.first_pulse() + takeover["data"]["offset"] - frozen}


@scenario
def worker_asked_to_stop(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("continuous")
    worker, _ = strike(scene, order, scene.first_pulse() + chance.uniform(0, 1), signal.SIGTERM)
    assert scene.judge(order)["state"] == "done"
    until(lambda: worker.exit_code == 0)
    (blast,) = scene.boards[0].blasts(1)
    assert abs(blast.seconds - 6) < SLACK
    return {}


@scenario
def broker_down_before_the_order(rig, bench, chance):
    scene = Scene(rig, bench)
    rig.broker.kill()
    time.sleep(chance.uniform(0, 2))
    ordered = time.monotonic()
    order = scene.order("counted")
    assert scene.judge(order)["state"] == "done"
    assert len(scene.pulses()) == 3
    assert any("broker" in fault for fault in rig.health()["faults"])
    return {"first output, broker down": scene.first_pulse() - ordered}


@scenario
def broker_killed_mid_signal(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("long")
    time.sleep(chance.uniform(0, 5))
    rig.broker.kill()
    assert_undisturbed(scene, order)
    return {}


@scenario
def broker_emptied_with_the_message_in_it(rig, bench, chance):
    scene = Scene(rig, bench)
    for worker in rig.workers:
        worker.stop()
    order = scene.order("counted")
    with redis.Redis.from_url(rig.broker.url) as client:
        until(lambda: client.llen("signals"))
        rig.start(*rig.workers)
        client.flushall()
        sleep_until(scene.first_pulse() + chance.uniform(0, 3))
        client.flushall()
    assert scene.judge(order)["state"] == "done"
    assert len(scene.pulses()) == 3
    assert_whole_group(scene.boards[0])
    return {}


@scenario
def message_delivered_twice(rig, bench, chance):
    scene = Scene(rig, bench)
    with Celery(broker=rig.broker.url, set_as_current=False, fixups=[]) as publisher:
        order = scene.order("counted")
        for pause in (0, 0, chance.uniform(0, 3)):
            time.sleep(pause)
            publisher.send_task("incidents.tasks.conduct", [order["id"]], queue="signals")
        rig.finished(order)
        publisher.send_task("incidents.tasks.conduct", [order["id"]], queue="signals")
    with redis.Redis.from_url(rig.broker.url) as client:
        until(lambda: not client.llen("signals"))
    time.sleep(0.5)
    scene.judge(order)
    assert len(scene.pulses()) == 3
    assert len(scene.events("order.started")) == 1
    return {}


@scenario
def database_away_for_ten_seconds(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("long")
    sleep_until(scene.first_pulse() + chance.uniform(0, 4))
    with rig.database.away():
        time.sleep(10)
    assert_undisturbed(scene, order)
    return {}


@scenario
def everything_down_for_two_minutes(rig, bench, chance):
    scene, waiting = Scene(rig, bench), Scene(rig, bench)
    order = scene.order("long")
    sleep_until(scene.first_pulse() + chance.uniform(0.2, 5))
    for worker in rig.workers:
        worker.kill()
    unclaimed = waiting.order("long")
    for child in rig.children:
        child.kill()
    down = time.monotonic()
    time.sleep(120)
    rig.mend()
    for place, missed in ((scene, order), (waiting, unclaimed)):
        ended = place.judge(missed)
        assert ended["state"] == "missed"
        assert all(statuses(output)[-1] == "missed" for output in ended["outputs"])
        assert not place.heard_since(down)
        assert len(place.events("order.missed")) == 1
        assert f"order-missed:{missed['id']}" in rig.run("tests.rig.alarms").split()
    return {}


@scenario
def stop(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("routine")
    sleep_until(scene.first_pulse() + chance.uniform(0.1, 2))
    pressed = time.monotonic()
    rig.post(f"orders/{order['id']}/stop/")
    ended = scene.judge(order)
    assert ended["state"] == "stopped"
    assert all(statuses(output)[-1] == "stopped" for output in ended["outputs"])
    silent = max(*(board.blasts(1)[-1].end for board in scene.boards), scene.gateways[0].packets[-1].at)
    assert silent < scene.first_pulse() + 6
    return {"stop": silent - pressed}


@scenario
def stop_with_no_worker_then_restart(rig, bench, chance):
    scene = Scene(rig, bench)
    order = scene.order("long")
    sleep_until(scene.first_pulse() + chance.uniform(0.1, 0.5))
    for worker in rig.workers:
        worker.kill()
    pressed = time.monotonic()
    rig.post(f"orders/{order['id']}/stop/")
    silent = max(until(lambda board=board: board.commands("off", 1))[0].at for board in scene.boards)
    rig.mend()
    assert scene.judge(order)["state"] == "stopped"
    assert not scene.heard_since(pressed + 0.1)
    return {"stop": silent - pressed}


def _failed_off(workers):
    def run(rig, bench, chance):
        scene = Scene(rig, bench, channels=0)
        order = scene.order("routine")
        until(lambda: len(scene.events("step.confirmed")) == 2)
        for worker in () if workers else rig.workers:
            worker.kill()
        bench.fault(scene.boards[0], chance.choice(["refuse", "hang"]))
        for _ in range(chance.choice([1, 4])):
            rig.post(f"incidents/{scene.incident}/stop/")
        time.sleep(chance.uniform(1, 2))
        assert rig.get(f"orders/{order['id']}/")["outputs"][0]["off_owed_for"] > 0, (
            "The console names the unit."
        )
        bench.fault(scene.boards[0], "none")
        mended = time.monotonic()
        until(
            lambda: not any(output["off_owed_for"] for output in rig.get(f"orders/{order['id']}/")["outputs"])
        )
        (blast,) = scene.boards[0].blasts(1)
        assert blast.seconds < 7, "The off arrived before the blast ran out."
        rig.mend()
        assert scene.judge(order)["state"] == "stopped"
        return {"off, once the horn answers": max(blast.end - mended, 0.001)}

    return run


SCENARIOS |= {"off_fails": _failed_off(True), "off_fails_with_no_worker": _failed_off(False)}


@scenario
def web_process_frozen_past_the_stall_limit(rig, bench, chance):
    """One sender says when it pressed, and one does not. Both give up long before the thaw."""
    scenes, body = (
        [Scene(rig, bench), Scene(rig, bench)],
        {"signal": "long", "ordered_by": "incident_commander"},
    )
    os.kill(rig.web.pid, signal.SIGSTOP)
    try:
        for scene, more in zip(scenes, [{"at": datetime.now(UTC).isoformat()}, {}], strict=True):
            with suppress(httpx.TimeoutException):
                rig.http.post(f"incidents/{scene.incident}/orders/", json=body | more, timeout=1)
        time.sleep(chance.uniform(31, 45))
    finally:
        os.kill(rig.web.pid, signal.SIGCONT)
    time.sleep(3)
    for scene in scenes:
        assert not scene.heard_since(0)
        assert {order["state"] for order in rig.get(f"incidents/{scene.incident}/orders/")["results"]} <= {
            "missed"
        }
    rig.finished(scenes[0].order("counted"))
    assert len(scenes[0].pulses()) == 3, "A fresh press sounds."
    return {}


@scenario
def speech_fails(rig, bench, chance):
    """The voice hangs or crashes, in a web process that has made no speech before."""
    with rig.voice_that(chance.choice(["sleep 5", "exit 1"])):
        scene = Scene(rig, bench)
        ordered = time.monotonic()
        ended = scene.judge(scene.order("message"))
    *horns, channel = ended["outputs"]
    assert [statuses(horn) for horn in horns] == [["confirmed"]] * 2
    assert sorted(statuses(channel)) == ["failed", "sent"], "The tone went, and the message is a person's."
    assert "Read it out" in scene.events("step.failed")[0]["summary"]
    return {"first output, speech failing": scene.first_packet() - ordered}


def _bad_device(fault, status):
    def run(rig, bench, chance):
        scene = Scene(rig, bench, horns=3)
        after = chance.choice([0, chance.uniform(0, 3)])
        if not after:
            bench.fault(scene.boards[0], fault)
        order = scene.order("long")
        time.sleep(after)
        bench.fault(scene.boards[0], fault)
        bad, *others = scene.judge(order)["outputs"]
        assert_kept_time(scene, 1)
        assert_kept_time(scene, 2)
        assert [statuses(output) for output in others] == [["confirmed"] * 6] * 2 + [["sent"] * 3]
        assert statuses(bad)[-1] == status
        assert scene.events(f"step.{status}")[-1]["summary"].startswith(f"{bad['name']}:"), (
            "The unit is named."
        )
        return {}

    return run


SCENARIOS |= {
    "device_refuses": _bad_device("refuse", "failed"),
    "device_hangs": _bad_device("hang", "unknown"),
    "device_answers_late": _bad_device("late", "unknown"),
    "device_answers_garbage": _bad_device("garbage", "unknown"),
}


@scenario
def order_across_the_daylight_saving_change(rig, bench, chance):
    scene, zone = Scene(rig, bench), ZoneInfo("America/New_York")
    hour = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    hours = (hour + timedelta(hours=count) for count in itertools.count(1))
    change = next(
        one for one in hours if one.astimezone(zone).utcoffset() != hour.astimezone(zone).utcoffset()
    )
    rig.set_clock(change.timestamp() - time.time() - chance.uniform(3, 8))
    time.sleep(0.3)
    ended = assert_undisturbed(scene, scene.order("long"))
    began, finished = (datetime.fromisoformat(ended[key]) for key in ("started_at", "finished_at"))
    assert began < change < finished < began + timedelta(seconds=20)
    return {}


@scenario
def wall_clock_stepped(rig, bench, chance):
    scene, step = Scene(rig, bench), chance.choice([-3600, 3600])
    order = scene.order("long")
    time.sleep(chance.uniform(0, 4))
    rig.set_clock(step)
    time.sleep(3)
    rig.set_clock(-step)
    assert_undisturbed(scene, order)
    return {}


def play(name, rig, bench, chance):
    """Run one scenario, and leave the installation whole for the next."""
    try:
        return SCENARIOS[name](rig, bench, chance)
    finally:
        rig.set_clock(0)
        for worker in rig.workers:
            if worker.pid:
                os.kill(worker.pid, signal.SIGCONT)
        rig.mend()
