import pytest
from django.db import connection
from django.urls import reverse

from hardware import actions
from hardware.drivers import CHANNEL_DRIVERS, HORN_DRIVERS
from hardware.models import Channel, Horn
from hardware.simulators.shelly import ShellyOverHttp
from tests.factories import UnitFactory
from tests.hardware.support import horn_on


@pytest.fixture
def submit(cast, client_of):
    client = client_of(cast.author)

    def post(page, *arguments, query="", config=None, **fields):
        fields |= {f"config_{name}": value for name, value in (config or {}).items()}
        url = reverse(f"admin:hardware_{page}", args=arguments) + query
        return client.post(url, {"enabled": "on", **fields}, format="multipart", follow=True).text

    return post


@pytest.mark.parametrize(("noun", "drivers"), [("horn", HORN_DRIVERS), ("channel", CHANNEL_DRIVERS)])
def test_each_driver_is_offered_and_has_its_own_form(cast, client_of, noun, drivers):
    client, url = client_of(cast.author), reverse(f"admin:hardware_{noun}_add")
    offered = client.get(url).text
    for key, driver in drivers.items():
        assert f"?driver={key}" in offered
        fields = client.get(url, {"driver": key}).context["adminform"].form.fields
        assert [name for name in fields if name.startswith("config")] == [
            f"config_{option.name}" for option in driver.options
        ]


def test_saving_checks_in_silence_and_the_password_is_kept_unseen(submit, unit, bench, cast, client_of):
    shelly = bench.start(ShellyOverHttp("open sesame"))
    shelly.switches.settings["auto_on"] = True
    config = shelly.config() | {"password": "open sesame"}
    assert "Auto-on" in submit("horn_add", query="?driver=shelly_http", unit=unit.pk, config=config)
    assert "Engine 9 horn has unsafe settings" in client_of(cast.author).get("/admin/").text
    horn = Horn.objects.get()
    page = submit("horn_change", horn.pk, unit=unit.pk, config=shelly.config(2), _continue="1")
    assert "The device answered" in page
    assert "One is stored" in page
    refused = submit("horn_change", horn.pk, unit=unit.pk, config=config | {"host": "192.0.2.1"})
    assert "outside the networks" in refused
    assert "sesame" not in page + refused
    assert horn.secrets["password"] not in page + refused
    assert "needs its password" in submit(
        "horn_change", horn.pk, unit=unit.pk, config=shelly.config(), forget="on"
    )
    assert shelly.commands("pulse") == []


def test_anothers_device_is_refused_on_the_form(submit, unit, cast):
    theirs = Horn(unit=UnitFactory(department=cast.neighbour), driver="waveshare")
    actions.save_device(theirs, {"host": "127.0.0.1"}, actor=actions.SYSTEM)
    page = submit("horn_add", query="?driver=waveshare", unit=unit.pk, config={"host": "127.0.0.1"})
    assert 'id="id_config_host_error"><li>Another department has registered' in page
    assert not unit.horns.exists()


def test_a_channels_name_stays_unique(submit, cast):
    for name in ("Tac 1", "Tac 2"):
        submit("channel_add", query="?driver=manual", department=cast.department.pk, name=name)
    assert "already has a channel" in submit("channel_change", Channel.objects.last().pk, name="Tac 1")


def test_the_chosen_driver_survives_a_filtered_list(cast, client_of):
    query = {"_changelist_filters": "enabled__exact=1", "driver": "tasmota"}
    page = client_of(cast.author).get(reverse("admin:hardware_horn_add"), query)
    assert "driver=tasmota" in page.context["form_url"]


def test_only_the_demo_adds_a_simulated_horn_which_needs_no_settings(submit, unit, settings):
    submit("horn_add", query="?driver=simulated", unit=unit.pk)
    assert not Horn.objects.exists()
    settings.DEMO = True
    submit("horn_add", query="?driver=simulated", unit=unit.pk)
    horn = Horn.objects.get(simulated=True)
    submit("horn_change", horn.pk, unit=unit.pk, enabled="")
    assert (Horn.objects.get().enabled, Horn.objects.get().wiring()) == (False, horn.wiring())
    submit("horn_delete", horn.pk, post="yes")
    assert not Horn.objects.exists()


def test_a_test_sound_needs_confirming(submit, unit, bench, cast, client_of):
    board = bench.board()
    horn = horn_on(board, unit)
    assert (
        "really sounds"
        in client_of(cast.author).get(reverse("admin:hardware_horn_test", args=[horn.pk])).text
    )
    assert list(board.log) == []
    assert "Confirmed." in submit("horn_test", horn.pk)
    assert len(board.commands("pulse")) == 1
    submit("horn_check", horn.pk)
    submit("horn_delete", horn.pk, post="yes")
    assert not Horn.objects.exists()


def test_a_good_test_does_not_hide_an_unsafe_setting(submit, unit, shelly):
    horn = horn_on(shelly, unit)
    assert [submit(page, horn.pk).count("no password") for page in ("horn_check", "horn_test")] == [1, 1]


def test_the_device_is_not_asked_inside_a_transaction(submit, unit, bench, monkeypatch):
    depths, outside = [], len(connection.atomic_blocks)
    monkeypatch.setattr("hardware.health.poll", lambda *_, **__: depths.append(len(connection.atomic_blocks)))
    submit("horn_add", query="?driver=waveshare", unit=unit.pk, config=bench.board().config())
    assert depths == [outside]
