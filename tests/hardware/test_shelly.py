import httpx
import pytest

from hardware.drivers import shelly_http
from hardware.drivers.base import DeviceError, NoAnswer


@pytest.fixture
def locked(shelly, monkeypatch):
    monkeypatch.setattr(shelly_http, "_challenges", {})
    shelly.password = "sésame, ouvre-toi"
    return shelly


def test_the_simulators_digest_is_the_one_httpx_computes(locked):
    frame = {"id": 1, "method": "Switch.GetStatus", "params": {"id": 0}}
    auth = httpx.DigestAuth("admin", locked.password)
    reply = httpx.post(
        f"http://127.0.0.1:{locked.port}/rpc", json=frame, auth=auth, trust_env=False, timeout=20
    )
    assert reply.json()["result"] == {"id": 0, "output": False}


def test_one_nonce_serves_many_calls_and_many_drivers(locked, drive):
    for _ in range(40):
        drive(locked, password=locked.password).status()
    [(nonce, count)] = locked.nonces.items()
    assert (nonce[-1], count) == ("=", 40)


def test_a_stale_nonce_is_replaced_its_count_restarts_and_the_horn_sounds_once(locked, drive):
    horn = drive(locked, password=locked.password)
    horn.prepare()
    locked.nonces.clear()
    horn.pulse(0.5)
    assert list(locked.nonces.values()) == [1]
    assert [each.seconds for each in locked.commands("pulse")] == [0.5]


def test_the_nonce_is_dropped_on_429(locked, drive):
    horn = drive(locked, password=locked.password)
    horn.status()
    locked.busy = True
    with pytest.raises(DeviceError, match="turning requests away"):
        horn.pulse(1)
    locked.busy = False
    horn.status()
    assert list(locked.nonces.values()) == [1, 1]


@pytest.mark.parametrize(
    ("password", "said"), [("wrong", "refused the password"), ("", "needs its password")]
)
def test_a_wrong_or_missing_password_is_named(locked, drive, password, said):
    with pytest.raises(DeviceError, match=said):
        drive(locked, password=password).pulse(1)
    assert list(locked.log) == []


def test_a_password_stored_under_another_key_is_a_failure_and_not_a_crash(locked, drive, settings):
    horn = drive(locked, password=locked.password)
    settings.DEVICE_KEY = "another"
    horn.prepare()
    with pytest.raises(DeviceError, match="Enter it again"):
        horn.pulse(1)


@pytest.mark.parametrize("status", [200, 400, 500])
def test_an_error_in_the_body_counts_whatever_the_status(shelly, drive, status):
    shelly.error_status = status
    with pytest.raises(DeviceError, match="has no relay 5") as raised:
        drive(shelly, relay=5).pulse(1)
    assert not isinstance(raised.value, NoAnswer)


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ({"initial_state": "restore_last"}, "power returns"),
        ({"in_mode": "follow"}, "Detach the input"),
        ({"auto_on": True}, "Auto-on"),
        ({"auto_off": True}, "Auto-off"),
    ],
)
def test_each_unsafe_setting_is_flagged(locked, drive, setting, said):
    horn = drive(locked, password=locked.password)
    assert horn.inspect().warnings == ()
    locked.switches.settings |= setting
    [warning] = horn.inspect().warnings
    assert said in warning


def test_a_device_with_no_password_is_flagged(shelly, drive):
    assert "no password" in drive(shelly).inspect().warnings[0]


def test_a_password_that_was_removed_from_the_device_is_flagged(locked, drive):
    horn = drive(locked, password=locked.password)
    assert horn.inspect().warnings == horn.inspect().warnings == ()
    assert len(locked.nonces) == 1
    locked.password = ""
    assert "no password" in horn.inspect().warnings[0]
