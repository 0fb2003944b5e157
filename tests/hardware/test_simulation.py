"""The simulators' host, and its page in a real browser."""

import asyncio
import socket
import threading
from contextlib import contextmanager

import pytest
import uvicorn
from django.db.backends.signals import connection_created
from playwright.sync_api import expect

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.common.errors import Conflict, Invalid
from hardware import actions, demo, health
from hardware.drivers import horn_driver
from hardware.drivers.base import DeviceError
from hardware.models import Channel, Horn, Simulation
from hardware.simulators import client, host
from tests.browser import assert_accessible
from tests.factories import UnitFactory
from tests.hardware.support import wait_for

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def simulating(bench, cast, unit, monkeypatch):
    monkeypatch.setattr(host, "LOOK_SECONDS", 0.1)
    demo.equip(cast.department, [unit], ["Fireground 1"])

    @contextmanager
    def run():
        stopping, running = asyncio.Event(), host.Host()
        done = asyncio.run_coroutine_threadsafe(running.run(stopping), bench.loop)
        try:
            wait_for(demo.simulators_ready)
            yield running
        finally:
            bench.loop.call_soon_threadsafe(stopping.set)
            done.result(30)

    return run


def sound(device):
    return actions.sound_test(device, actor=SYSTEM).outcome


def test_devices_are_served_as_they_are_added_and_deleted(simulating, cast, unit, settings):
    settings.DEVICE_NETWORKS = []
    assert not demo.simulators_ready()
    with simulating() as running:
        horns, _ = demo.equip(
            cast.department, [unit, UnitFactory(department=cast.department)], ["Fireground 1"]
        )
        wait_for(demo.simulators_ready)
        assert [sound(each) for each in [*Horn.objects.all(), *Channel.objects.all()]] == [
            "confirmed",
            "confirmed",
            "sent",
        ]
        actions.delete_device(horns[0], actor=SYSTEM)
        wait_for(lambda: len(running.simulators) == 2)
    assert not Simulation.objects.exists()


def test_a_restart_keeps_free_ports_and_replaces_taken_ones(simulating):
    with simulating():
        horn_port, channel_port = Horn.objects.get().config["port"], Channel.objects.get().config["port"]
    with socket.create_server(("127.0.0.1", horn_port)), simulating():
        assert Horn.objects.get().config["port"] != horn_port
        assert Channel.objects.get().config["port"] == channel_port
        assert sound(Horn.objects.get()) == "confirmed"


def test_a_broken_horn_shows_in_its_health_and_can_be_mended(simulating, cast):
    actor = Actor.person(cast.dispatcher)
    with simulating():
        horn = Horn.objects.get()
        for fault, ok in [("refuse", False), ("garbage", False), ("none", True)]:
            actions.set_simulated_fault(horn, fault, actor=actor)
            health.poll([horn.pk])
            assert health.health_of([horn.pk])[horn.pk].ok is ok
    with pytest.raises(Conflict, match="not running"):
        actions.set_simulated_fault(horn, "hang", actor=actor)


def test_the_simulators_answer_only_to_their_key(simulating):
    with simulating():
        Simulation.objects.update(key="wrong")
        assert client.running() == set()


def test_a_simulated_device_cannot_be_led_to_a_real_one(simulating, settings):
    settings.DEVICE_NETWORKS = ["10.0.0.0/8"]
    horn = Horn.objects.get()
    with pytest.raises(Invalid, match="simulator sets"):
        actions.save_device(horn, {"host": "127.0.0.1", "port": 4196}, actor=SYSTEM)
    with pytest.raises(DeviceError, match="outside the networks"):
        horn_driver(horn.wiring() | {"address": "10.0.0.1"}).endpoint()


def test_a_stream_carries_only_the_users_own_devices(simulating, cast, client_of, bench):
    [theirs], _ = demo.equip(cast.neighbour, [UnitFactory(department=cast.neighbour)], [])
    with simulating():
        events = aiter(client_of(cast.member).get("/streams/simulators/").streaming_content)

        async def read_until(word):
            text = ""
            while word not in text:
                text += (await anext(events)).decode()
            return text

        seen = bench.run(read_until("hello"))
        sound(Horn.objects.get(pk=theirs.pk))
        sound(Channel.objects.get())
        seen += bench.run(read_until("audio"))
    assert f'"horn-{cast.department.units.get().horns.get().pk}"' in seen
    assert f'"horn-{theirs.pk}"' not in seen


@pytest.fixture
def portal():
    """The real ASGI application, since the test server cannot stream."""
    config = uvicorn.Config(
        "evacportal.asgi:application", lifespan="off", log_config=None, timeout_graceful_shutdown=1
    )
    server, opened = uvicorn.Server(config), []

    def remember(connection, **_):
        opened.append(connection)

    connection_created.connect(remember)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_for(lambda: server.started)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()
    for connection in opened:  # The application's threads keep theirs for ever.
        connection.inc_thread_sharing()
        connection.close()


LISTEN = """() => {
  window.heard = { samples: [], horn: 0 };
  const { start } = AudioBufferSourceNode.prototype, { setTargetAtTime } = AudioParam.prototype;
  AudioBufferSourceNode.prototype.start = function (at) {
    heard.samples.push(...this.buffer.getChannelData(0));
    start.call(this, at);
  };
  AudioParam.prototype.setTargetAtTime = function (level, ...rest) {
    heard.horn = Math.max(heard.horn, level);
    return setTargetAtTime.call(this, level, ...rest);
  };
}"""


def test_the_page_shows_and_plays_what_arrived_and_breaks_a_horn(simulating, portal, open_page, cast):
    with simulating() as running:
        page = open_page(f"{portal}/simulators/", cast.dispatcher)
        expect(page.get_by_text("Live", exact=True)).to_be_visible()
        page.evaluate(LISTEN)
        page.get_by_role("button", name="Listen to the devices").click()
        sound(Horn.objects.get())
        sound(Channel.objects.get())
        expect(page.get_by_text("Last blast 0.5 s")).to_be_visible()
        expect(page.get_by_text("Received 0.6 s")).to_be_visible()
        page.wait_for_function("() => heard.samples.length >= 4800")  # The text above rounds up.
        heard = page.evaluate("heard")
        assert heard["horn"] > 0
        peaks = sum(sample > 0.2 for sample in heard["samples"])
        assert (len(heard["samples"]), peaks) == (4800, pytest.approx(actions.TEST_HZ / 2, abs=15))
        page.get_by_label("Condition of Engine 9 horn").select_option(label="Hangs")
        expect(page.get_by_text("Broken")).to_be_visible()
        assert running.simulators[client.name_of(Horn.objects.get())].fault == "hang"
        assert_accessible(page)
        first, page = page, page.context.new_page()
        page.goto(first.url)
        expect(first.get_by_text("Shown in another tab")).to_be_visible()
        expect(page.get_by_text("Broken")).to_be_visible()
    expect(page.get_by_text("Simulators not running")).to_be_visible()
