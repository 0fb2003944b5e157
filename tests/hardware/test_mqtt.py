"""Shelly and Tasmota through a real Mosquitto."""

import gc
import json
import queue
import re
import weakref
from pathlib import Path

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client, MQTTv5
from paho.mqtt.subscribeoptions import SubscribeOptions

from hardware.drivers.base import DeviceError, NoAnswer
from hardware.simulators.shelly import ShellyOverMqtt
from hardware.simulators.tasmota import TasmotaDevice
from tests.hardware.mosquitto import Mosquitto, certificate_for
from tests.hardware.support import wait_for

pytestmark = pytest.mark.needs("mosquitto")
DOCS = Path(__file__).parents[2] / "docs" / "devices.md"


@pytest.fixture(scope="module")
def secured():
    """With the very ACL that the manual gives."""
    acl = re.search(r"```text\n(# /etc/mosquitto/acl.*?)```", DOCS.read_text(), re.S)[1]
    users = {name: f"{name}-word" for name in ("portal-alder", "alder-e1", "alder-e2", "birch-e1")}
    with Mosquitto(users, acl) as running:
        yield running


@pytest.fixture
def securely(secured, bench, drive):
    def connect(kind=ShellyOverMqtt, topic="alder-e1", user=None, **changes):
        user = user or topic
        device = bench.start(kind(topic, user, f"{user}-word"), secured.port)
        config = {"host": "localhost", "port": secured.tls_port, "tls": True}
        config |= {"ca_certificate": secured.certificate, "username": "portal-alder"}
        return device, drive(device, **config | {"password": "portal-alder-word"} | changes)

    return connect


def test_a_pulse_is_qos_0_unretained_and_expires(broker, tasmota, drive):
    seen, spy = queue.Queue(), Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5)
    spy.on_subscribe = spy.on_message = lambda _, __, *details: seen.put(details[0])
    spy.connect("127.0.0.1", broker.port)
    spy.subscribe(f"cmnd/{tasmota.topic}/#", options=SubscribeOptions(qos=2, retainAsPublished=True))
    spy.loop_start()
    seen.get(timeout=20)
    drive(tasmota).pulse(1)
    message = seen.get(timeout=20)
    spy.disconnect()
    spy.loop_stop()
    assert (message.qos, message.retain) == (0, False)
    assert message.properties.MessageExpiryInterval in {1, 2}
    assert set(re.findall(r"as evacportal-\w+ \(p5, (c\d)", broker.log)) == {"c1"}  # A clean start.


def test_horns_on_a_broker_share_one_connection(broker, tasmota, mqtt_shelly, drive):
    before = broker.log.count(" as evacportal-")
    for horn in (drive(tasmota), drive(tasmota, relay=2), drive(mqtt_shelly)):
        horn.pulse(1)
    assert broker.log.count(" as evacportal-") == before + 1


def test_a_closed_session_is_freed_without_the_garbage_collector(tasmota, drive):
    horn = drive(tasmota)
    horn.status()
    session = weakref.ref(horn.driver._session)
    gc.disable()
    try:
        horn.close()
        wait_for(lambda: session() is None)
    finally:
        gc.enable()


def test_nothing_is_resent_when_the_broker_returns(bench, drive):
    with Mosquitto() as own:
        device = bench.start(TasmotaDevice("e1"), own.port)
        horn = drive(device)
        horn.status()
        bench.fault(device, "refuse")
        own.stop()
        wait_for(lambda: horn.driver._session.ended)
        with pytest.raises(DeviceError, match="broker refused the connection") as raised:
            horn.pulse(60)
        assert not isinstance(raised.value, NoAnswer)
        own.start()
        bench.fault(device, "none")
        assert horn.status().sounding is False


def test_the_online_topic_is_ignored_either_way(mqtt_shelly, bench, drive, patience):
    horn = drive(mqtt_shelly)
    mqtt_shelly.publish(f"{mqtt_shelly.topic}/online", b"false", retain=True)
    horn.pulse(1)
    mqtt_shelly.publish(f"{mqtt_shelly.topic}/online", b"true", retain=True)
    bench.fault(mqtt_shelly, "refuse")
    patience(0.4)
    with pytest.raises(NoAnswer):
        horn.status()


def test_a_retained_reply_confirms_nothing(tasmota, bench, drive, patience, broker):
    tasmota.publish(f"stat/{tasmota.topic}/RESULT", b'{"POWER1":"ON"}', retain=True)
    wait_for(lambda: f"stat/{tasmota.topic}/RESULT" in broker.log)
    drive(tasmota, topic="another").prepare()  # Connects, and subscribes to nothing of this device.
    bench.fault(tasmota, "hang")
    patience(0.4)
    with pytest.raises(NoAnswer):
        drive(tasmota).pulse(1)


def test_shelly_is_sent_a_timer_with_on_and_never_with_off(mqtt_shelly, drive):
    horn = drive(mqtt_shelly)
    horn.pulse(60)
    horn.off()
    assert [json.loads(payload)["params"] for _, payload in mqtt_shelly.received] == [
        {"id": 0, "on": True, "toggle_after": 60},
        {"id": 0, "on": False},
    ]


@pytest.mark.parametrize("relays", [1, 4])
def test_tasmota_is_sent_whole_steps_an_index_and_a_plain_off(tasmota, drive, relays):
    tasmota.relays, horn = relays, drive(tasmota)
    horn.pulse(0.01)
    horn.pulse(1.23)
    horn.off()
    assert [(topic.split("/")[2], payload) for topic, payload in tasmota.received] == [
        ("TimedPower1", "50"),
        ("TimedPower1", "1250"),
        ("Power1", "OFF"),
    ]


def test_polling_tasmota_does_not_restart_pulse_time(tasmota, drive):
    tasmota.pulse_time, horn = 100, drive(tasmota)
    horn.pulse(60)
    assert "Set PulseTime1 0" in horn.inspect().warnings[0]
    assert len(tasmota.commands("pulse")) == 1


def test_old_tasmota_firmware_is_named(tasmota, drive):
    tasmota.version, horn = (13, 3, 0), drive(tasmota)
    with pytest.raises(DeviceError, match="no TimedPower"):
        horn.pulse(1)
    assert "no TimedPower" in horn.inspect().warnings[0]


def test_a_relay_that_tasmota_lacks_is_named(tasmota, drive):
    tasmota.relays = 1
    with pytest.raises(DeviceError, match="no relay 2"):
        drive(tasmota, relay=2).status()


@pytest.mark.parametrize("setting", ["PowerOnState", "PowerRetain", "ButtonRetain", "SwitchRetain"])
def test_each_unsafe_tasmota_setting_is_flagged(tasmota, drive, setting):
    tasmota.settings[setting] = 3
    unsafe, open_broker, plain = drive(tasmota).inspect().warnings
    assert unsafe.endswith(f"Set {setting} 0.")
    assert "anyone" in open_broker
    assert "not encrypted" in plain


def test_a_locked_tasmota_relay_is_flagged(tasmota, drive):
    tasmota.settings["PowerLock"] = "0010"
    locked = [relay for relay in (1, 2, 3) if "locked" in drive(tasmota, relay=relay).inspect().warnings[0]]
    assert locked == [2]


@pytest.mark.parametrize(("kind", "topic"), [(ShellyOverMqtt, "alder-e1"), (TasmotaDevice, "alder-e2")])
def test_tls_credentials_and_the_manuals_acl_carry_a_pulse(securely, kind, topic):
    device, horn = securely(kind, topic)
    horn.pulse(60)
    assert device.is_on(1)
    assert horn.inspect().warnings == ()


@pytest.mark.parametrize(("topic", "user"), [("birch-e1", "birch-e1"), ("alder-e1", "birch-e1")])
def test_the_acl_keeps_portals_and_devices_to_their_own_topics(securely, patience, topic, user):
    device, horn = securely(topic=topic, user=user)
    horn.prepare()
    patience(0.4)
    with pytest.raises(DeviceError):
        horn.pulse(60)
    assert list(device.log) == []


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"password": "wrong"}, "refused the sign-in"),
        ({"host": "127.0.0.1"}, "certificate is not trusted"),
        ({"ca_certificate": ""}, "certificate is not trusted"),
        ({"ca_certificate": certificate_for("localhost")[0]}, "certificate is not trusted"),
        ({"tls": False}, "closed the connection|made no sense"),
    ],
)
def test_a_bad_password_or_certificate_is_a_certain_failure(securely, changes, said):
    device, horn = securely(**changes)
    with pytest.raises(DeviceError, match=said) as raised:
        horn.pulse(60)
    assert not isinstance(raised.value, NoAnswer)
    assert list(device.log) == []
