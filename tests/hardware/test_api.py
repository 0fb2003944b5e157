import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evacportal.audit.models import Event
from evacportal.common import encryption
from evacportal.common.errors import Invalid
from hardware import actions
from hardware.drivers import CHANNEL_DRIVERS, HORN_DRIVERS
from hardware.drivers.mqtt_session import tls_context
from hardware.drivers.options import read_all
from hardware.models import Channel, Horn
from hardware.simulators.shelly import ShellyOverHttp
from hardware.warmup import warm
from incidents import actions as incidents
from tests.factories import UnitFactory
from tests.hardware.support import channel_on, horn_on, wait_for

BOARD = {"host": "127.0.0.1", "port": 4196, "relay": 1, "framing": "rtu"}
BROKER = {"host": "127.0.0.1", "topic": "e9"}


@pytest.fixture
def api(cast, client_of):
    assert cast.department.commission == cast.neighbour.commission
    return client_of(cast.commission_author)


@pytest.fixture
def add_horn(api, unit):
    def post(config, driver="waveshare", unit=unit):
        return api.post("/api/v1/horns/", {"unit": unit.pk, "driver": driver, "config": config})

    return post


@pytest.fixture
def neighbours(cast):
    return UnitFactory(department=cast.neighbour)


def kinds():
    return list(Event.objects.values_list("kind", flat=True))


def test_a_horn_is_added_changed_and_deleted_on_the_record(api, add_horn):
    created = add_horn(BOARD)
    assert (created.status_code, created.json()["config"]) == (201, BOARD | {"unit_id": 1})
    url = f"/api/v1/horns/{created.json()['id']}/"
    assert api.patch(url, {"config": {"relay": 2}}).json()["config"] == BOARD | {"unit_id": 1, "relay": 2}
    assert api.patch(url, {"enabled": False}).json()["enabled"] is False
    assert api.patch(url, {}).status_code == 200
    assert api.delete(url).status_code == 204
    assert kinds() == ["horn.added", "horn.changed", "horn.changed", "horn.deleted"]
    change = Event.objects.all()[1].data
    assert (change["before"]["config"]["relay"], change["after"]["config"]["relay"]) == (1, 2)


def test_a_channel_has_a_gateway_or_none_and_a_name_of_its_own(api):
    config = {"host": "127.0.0.1", "port": 5004, "codec": "pcmu", "lead_in_ms": 0}
    body = {"department": "alder", "name": "Tac 1", "driver": "rtp", "config": config}
    created = api.post("/api/v1/channels/", body)
    assert created.status_code == 201
    assert created.json()["config"].items() >= config.items()
    assert list(api.post("/api/v1/channels/", body).json()["fields"]) == ["name"]
    assert api.patch(f"/api/v1/channels/{created.json()['id']}/", {"driver": "manual"}).json()["config"] == {}
    assert api.post("/api/v1/channels/", body | {"department": "birch"}).status_code == 201


@pytest.mark.parametrize(
    ("driver", "config", "field", "said"),
    [
        ("waveshare", BOARD | {"realy": 2}, "realy", "Did you mean relay?"),
        ("waveshare", BOARD | {"relay": 0}, "relay", "from 1 to 32"),
        ("waveshare", BOARD | {"relay": 256}, "relay", "from 1 to 32"),
        ("waveshare", BOARD | {"relay": True}, "relay", "whole number"),
        ("waveshare", BOARD | {"port": 1.5}, "port", "whole number"),
        ("waveshare", BOARD | {"framing": "ascii"}, "framing", "rtu or tcp"),
        ("waveshare", {}, "host", "required"),
        ("waveshare", BOARD | {"host": "192.0.2.1"}, "host", "outside the networks"),
        ("waveshare", BOARD | {"host": "169.254.1.1"}, "host", "never allowed"),
        ("waveshare", BOARD | {"host": "239.1.1.1"}, "host", "multicast"),
        ("tasmota", BROKER | {"relay": 0}, "relay", "from 1"),
        ("tasmota", BROKER | {"topic": "tasmotas"}, "topic", "group"),
        ("tasmota", BROKER | {"topic": "DVES_83BB10_fb"}, "topic", "fallback"),
        ("tasmota", BROKER | {"topic": "e9/x"}, "topic", "not valid"),
        ("shelly_mqtt", BROKER | {"topic": "e9/#"}, "topic", "not valid"),
        ("shelly_mqtt", BROKER | {"topic": "cmnd/e9"}, "topic", "not valid"),
        ("shelly_mqtt", BROKER | {"ca_certificate": "née"}, "ca_certificate", "PEM"),
        ("shelly_mqtt", BROKER | {"password": "x"}, "username", "needs a user"),
    ],
)
def test_bad_settings_are_refused_by_name(add_horn, settings, driver, config, field, said):
    settings.DEVICE_NETWORKS = ["127.0.0.0/8", "239.0.0.0/8", "169.254.0.0/16"]
    response = add_horn(config, driver)
    assert response.status_code == 400
    assert said in response.json()["fields"][f"config.{field}"][0]
    assert (Horn.objects.count(), kinds()) == (0, [])


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=2,
)


@pytest.mark.parametrize("driver", [*HORN_DRIVERS.values(), CHANNEL_DRIVERS["rtp"]])
@given(data=st.data())
def test_any_value_is_read_or_refused_and_reading_twice_changes_nothing(driver, data):
    option = data.draw(st.sampled_from(driver.options))
    try:
        config = read_all([option], {option.name: data.draw(ANYTHING)})
    except Invalid:
        return
    assert read_all([option], json.loads(json.dumps(config))) == config


@pytest.mark.parametrize(
    "change", [{}, {"host": "::ffff:7f00:1"}, {"host": "Horn.Test."}, {"framing": "tcp"}, {"unit_id": 2}]
)
def test_another_department_cannot_register_a_horn_under_any_spelling(add_horn, neighbours, names, change):
    names["horn.test"] = ["127.0.0.1"]
    add_horn(BOARD)
    refused = add_horn(BOARD | change, unit=neighbours).json()
    assert refused["code"] == "device_taken"
    assert "Alder" not in refused["detail"]


def test_other_relays_and_ports_are_other_devices_and_editing_cannot_take_one(api, add_horn, neighbours):
    add_horn(BOARD)
    assert add_horn(BOARD | {"port": 502}, unit=neighbours).status_code == 201
    theirs = add_horn(BOARD | {"relay": 2}, unit=neighbours).json()["id"]
    assert api.patch(f"/api/v1/horns/{theirs}/", {"config": {"relay": 1}}).json()["code"] == "device_taken"
    assert Horn.objects.get(pk=theirs).config["relay"] == 2


@pytest.mark.parametrize("driver", ["tasmota", "shelly_mqtt"])
def test_a_topic_is_taken_on_every_port_of_its_broker(add_horn, neighbours, driver):
    add_horn(BROKER, driver)
    assert (
        add_horn(BROKER | {"port": 1883, "tls": False}, driver, neighbours).json()["code"] == "device_taken"
    )
    assert add_horn(BROKER | {"topic": "e10"}, driver, neighbours).status_code == 201


def test_a_gateway_belongs_to_one_department(api):
    body = {"name": "Tac 1", "driver": "rtp", "config": {"host": "127.0.0.1", "port": 5004}}
    api.post("/api/v1/channels/", body | {"department": "alder"})
    assert api.post("/api/v1/channels/", body | {"department": "birch"}).json()["code"] == "device_taken"


def test_a_deleted_horn_frees_its_device_and_a_horn_cannot_change_department(api, add_horn, neighbours):
    url = f"/api/v1/horns/{add_horn(BOARD).json()['id']}/"
    assert "cannot move" in api.patch(url, {"unit": neighbours.pk}).json()["detail"]
    api.delete(url)
    assert add_horn(BOARD, unit=neighbours).status_code == 201
    assert add_horn(BOARD).json()["code"] == "device_taken"


def test_a_name_is_followed_but_not_to_anothers_device_or_a_forbidden_network(add_horn, neighbours, names):
    add_horn(BOARD, unit=neighbours)
    names["horn.test"] = ["127.0.0.2"]
    horn = add_horn(BOARD | {"host": "horn.test"}).json()["id"]
    for answer, kept in [("127.0.0.1", "127.0.0.2"), ("192.0.2.1", "127.0.0.2"), ("127.0.0.3", "127.0.0.3")]:
        names["horn.test"] = [answer]
        actions.follow_names()
        assert Horn.objects.get(pk=horn).wiring()["address"] == kept


def test_a_password_works_and_appears_nowhere(api, add_horn, bench, caplog):
    caplog.set_level("DEBUG")
    shelly = bench.start(ShellyOverHttp("open sesame"))
    created = add_horn(shelly.config() | {"password": "open sesame"}, "shelly_http")
    url = f"/api/v1/horns/{created.json()['id']}/"
    changed = api.patch(url, {"config": {"relay": 2}})
    assert api.post(f"{url}test/").json()["outcome"] == "confirmed"
    token = Horn.objects.get().secrets["password"]
    shown = [created.json(), changed.json(), list(Event.objects.values()), caplog.text]
    assert "sesame" not in str([shown, list(Horn.objects.values())])
    assert token not in str(shown)
    assert changed.json()["secrets_set"] == ["password"]
    assert api.patch(url, {"config": {"password": ""}}).json()["secrets_set"] == []


def test_a_password_does_not_follow_a_device_to_another_address(api, add_horn):
    horn = add_horn(BROKER | {"username": "portal", "password": "x"}, "tasmota").json()["id"]
    for change in ({"host": "127.0.0.2"}, {"tls": False}):
        assert list(api.patch(f"/api/v1/horns/{horn}/", {"config": change}).json()["fields"]) == [
            "config.password"
        ]


def test_only_administrators_see_addresses(cast, client_of, add_horn):
    add_horn(BOARD)
    assert client_of(cast.dispatcher).get("/api/v1/horns/").json()["results"][0]["config"] == {}


def test_a_list_is_filtered_and_costs_the_same_however_long(
    api, add_horn, neighbours, unit, django_assert_max_num_queries
):
    for relay in range(1, 11):
        add_horn(BOARD | {"relay": relay}, unit=neighbours if relay > 7 else unit)
    with django_assert_max_num_queries(7):
        assert len(api.get("/api/v1/horns/?department=alder").json()["results"]) == 7
    assert len(api.get(f"/api/v1/horns/?unit={neighbours.pk}").json()["results"]) == 3


def test_a_check_is_silent_and_names_a_double_entry(api, add_horn, bench, cast):
    board, gateway = bench.board(), bench.gateway()
    add_horn(board.config())
    checked = api.post(f"/api/v1/horns/{add_horn(board.config()).json()['id']}/check/").json()
    assert checked["ok"] is True
    assert "also registered" in checked["warnings"][0]
    checked = api.post(f"/api/v1/channels/{channel_on(gateway, cast.department).pk}/check/").json()
    assert (checked["ok"], len(checked["warnings"])) == (None, 1)
    assert ({each.kind for each in board.log}, list(gateway.packets)) == ({"status"}, [])


@pytest.mark.parametrize(
    ("fault", "outcome"), [("none", "confirmed"), ("refuse", "failed"), ("garbage", "unknown")]
)
def test_a_test_blast_is_recorded_as_what_is_known(api, unit, bench, fault, outcome):
    board = bench.board()
    bench.fault(board, fault)
    assert api.post(f"/api/v1/horns/{horn_on(board, unit).pk}/test/").json()["outcome"] == outcome
    assert [each.seconds for each in board.commands("pulse")] == ([] if fault == "refuse" else [0.5])
    assert kinds() == ["horn.test_requested", "horn.tested"]
    assert (Event.objects.last().actor, Event.objects.last().data["outcome"]) == ("Cora County", outcome)


@pytest.mark.needs("mosquitto")
def test_an_unanswered_test_over_mqtt_is_followed_by_off(api, unit, tasmota, bench, patience):
    bench.fault(tasmota, "hang")
    patience(1.5)
    assert api.post(f"/api/v1/horns/{horn_on(tasmota, unit).pk}/test/").json()["outcome"] == "unknown"
    wait_for(lambda: [each.kind for each in tasmota.log] == ["pulse", "off"])


def test_a_test_tone_is_only_ever_sent(api, cast, bench):
    gateway = bench.gateway()
    channel = channel_on(gateway, cast.department, config={"tail_ms": 0})
    assert api.post(f"/api/v1/channels/{channel.pk}/test/").json()["outcome"] == "sent"
    wait_for(lambda: len(gateway.packets) == 25)
    manual = Channel.objects.create(department=cast.department, name="Talkgroup")
    assert api.post(f"/api/v1/channels/{manual.pk}/test/").json()["code"] == "no_gateway"


def test_a_device_in_use_is_not_tested_under_either_entry_nor_deleted(api, add_horn, bench, monkeypatch):
    board = bench.board()
    busy, twin = (add_horn(board.config()).json()["id"] for _ in range(2))
    monkeypatch.setattr(actions, "IN_USE_CHECKS", [lambda device: device.pk == busy])
    assert [api.post(f"/api/v1/horns/{each}/test/").status_code for each in (busy, twin)] == [409, 409]
    assert api.delete(f"/api/v1/horns/{busy}/").status_code == 409
    assert list(board.log) == []


def test_nothing_on_an_open_incident_is_tested_even_between_signals(api, cast, unit, bench):
    board, gateway = bench.board(), bench.gateway()
    horn, channel = horn_on(board, unit), channel_on(gateway, cast.department)
    incident = incidents.open_incident(cast.department, "12 Elm", actor=actions.SYSTEM, units=[unit])
    incidents.add_channel(incident, channel, actor=actions.SYSTEM)
    urls = [f"/api/v1/horns/{horn.pk}/test/", f"/api/v1/channels/{channel.pk}/test/"]
    assert [api.post(url).json()["code"] for url in urls] == ["in_use", "in_use"]
    assert [*board.log, *gateway.packets] == []
    incidents.release_crew(incident.crews.get(), actor=actions.SYSTEM)
    assert api.post(urls[0]).json()["outcome"] == "confirmed"
    incidents.close_incident(incident, actor=actions.SYSTEM)
    assert api.post(urls[1]).json()["outcome"] == "sent"


def test_warming_loads_the_cipher_only_once_a_horn_has_a_secret(add_horn):
    for config, loaded in [({}, 0), ({"username": "portal", "password": "x"}, 1)]:
        add_horn(BROKER | config, "tasmota")
        encryption._cipher.cache_clear()
        warm()
        assert encryption._cipher.cache_info().currsize == loaded


def test_warming_reads_the_certificates_that_the_first_blast_will_need(add_horn):
    add_horn(BROKER, "tasmota")
    tls_context.cache_clear()
    warm()
    tls_context(BROKER["host"], "")
    assert tls_context.cache_info()[:2] == (1, 1)
