"""What the engine and admin may assume of every channel driver. A new one needs a row in GATEWAYS."""

import asyncio
import time

import pytest
from django.urls import reverse

from evacportal.agencies.access import SYSTEM
from hardware import actions
from hardware.drivers import CHANNEL_DRIVERS, MANUAL, channel_driver
from hardware.drivers.base import DeviceError
from hardware.drivers.rtp import tone
from hardware.models import Channel
from hardware.simulators.gateway import RadioGateway
from tests.hardware.support import wait_for

# A stand-in for each driver's device, with `config()` and `transmissions()`.
GATEWAYS = {"rtp": RadioGateway}


@pytest.fixture(params=[driver for driver in CHANNEL_DRIVERS if driver != MANUAL])
def gateway(request, bench):
    gateway = GATEWAYS[request.param]()
    assert gateway.driver == request.param, "A stand-in names its own driver."
    return bench.start(gateway)


@pytest.fixture
def channel(gateway, cast, settings):
    settings.DEVICE_NETWORKS = ["127.0.0.0/8"]
    channel = Channel(department=cast.department, name="Alder Tac", driver=gateway.driver)
    return actions.save_device(channel, gateway.config(), actor=SYSTEM)


def heard(gateway):
    return sum(transmission.seconds for transmission in gateway.transmissions())


def test_it_sends_all_of_the_audio_in_real_time_and_reports_its_progress(gateway, channel):
    progress, began = [], time.monotonic()
    asyncio.run(channel_driver(channel.wiring()).transmit(tone(1000, 0.4), progress.append))
    assert time.monotonic() - began >= 0.35
    assert progress == sorted(progress)
    assert progress[-1] == pytest.approx(0.4)
    wait_for(lambda: heard(gateway) >= 0.4)


def test_cancelling_ends_the_transmission(gateway, channel):
    async def cancel_soon():
        def progress(seconds):
            if seconds >= 0.1:
                sending.cancel()

        sending = asyncio.create_task(channel_driver(channel.wiring()).transmit(tone(1000, 5), progress))
        await asyncio.wait([sending])
        await asyncio.sleep(0.3)

    asyncio.run(cancel_soon())
    assert 0 < heard(gateway) < 0.3


def test_a_check_is_silent_and_a_test_is_not(gateway, channel):
    assert actions.check_device(channel, actor=SYSTEM).ok is not False
    assert heard(gateway) == 0
    assert actions.sound_test(channel, actor=SYSTEM).outcome == "sent"
    wait_for(lambda: heard(gateway) >= actions.TEST_SECONDS)


def test_an_absent_gateway_is_a_failure(gateway, channel, bench):
    bench.run(gateway.stop())
    with pytest.raises(DeviceError):
        asyncio.run(channel_driver(channel.wiring()).transmit(tone(1000, 1), lambda seconds: None))


def test_the_address_is_checked_again_on_sending(gateway, channel, settings):
    settings.DEVICE_NETWORKS = ["10.0.0.0/8"]
    assert actions.sound_test(channel, actor=SYSTEM).outcome == "failed"
    assert heard(gateway) == 0


def test_admin_has_a_form_for_its_options(channel, cast, client_of):
    page = client_of(cast.author).get(reverse("admin:hardware_channel_change", args=[channel.pk])).text
    assert all(f"config_{option.name}" in page for option in CHANNEL_DRIVERS[channel.driver].options)
