import secrets

import pytest

from evacportal.common.errors import Refusal
from evacportal.operations import keys, safety
from evacportal.operations.keys import rotate_seal_key
from evacportal.operations.models import Installation
from evacportal.settings import env


@pytest.mark.parametrize(
    ("setting", "value", "named"),
    [
        ("DEBUG", True, "EVACPORTAL_DEBUG"),
        ("DEMO", True, "EVACPORTAL_DEMO"),
        ("ALLOWED_HOSTS", ["*"], "EVACPORTAL_HOSTS"),
        ("STALL_SECONDS", 3600, "EVACPORTAL_STALL_SECONDS"),
        ("BASE_URL", "http://evac.example.org", "plain HTTP"),
        ("BASE_URL", "https://example.org/evac", "must look like"),
        ("DEVICE_NETWORKS", ["0.0.0.0/0"], "EVACPORTAL_DEVICE_NETWORKS admits every address"),
        ("DEVICE_NETWORKS", ["10.0.0"], "'10.0.0' is not one"),
        ("TRUSTED_PROXIES", ["*"], "EVACPORTAL_TRUSTED_PROXIES"),
    ],
)
def test_each_unsafe_setting_is_named(settings, setting, value, named):
    setattr(settings, setting, value)
    (fault,) = safety.unsafe_settings()
    assert named in fault


@pytest.mark.parametrize("url", ["https://evac.example.org", "http://localhost:8000", "http://[::1]:8000"])
def test_https_and_loopback_are_safe(settings, url):
    settings.BASE_URL = url
    assert list(safety.unsafe_settings()) == []


def test_a_closed_network_may_choose_plain_http(settings):
    settings.BASE_URL, settings.ALLOW_HTTP = "http://evac.example.org", True
    assert list(safety.unsafe_settings()) == []


@pytest.mark.parametrize("variable", [*keys.VARIABLES.values(), "EVACPORTAL_METRICS_TOKEN"])
def test_a_secret_must_be_long_and_varied(monkeypatch, variable):
    for secret, faults in [("changeme", 1), ("x" * 64, 1), (secrets.token_hex(32), 0)]:
        monkeypatch.setenv(variable, secret)
        assert len(list(safety.unsafe_settings())) == faults


def test_key_files_must_be_private(settings, tmp_path):
    settings.KEYS_DIR = tmp_path
    (tmp_path / "device-key").touch()
    (tmp_path / "device-key").chmod(0o644)
    tmp_path.chmod(0o755)
    (fault,) = safety.unsafe_settings()
    assert "chmod" in fault


@pytest.mark.django_db(transaction=True)
def test_a_host_whose_key_differs_from_the_installations_does_not_start(monkeypatch):
    Installation.objects.create(demo=False, key_fingerprints=keys.fingerprints())
    safety.refuse_to_start_unsafely()

    monkeypatch.setenv("EVACPORTAL_DEVICE_KEY", secrets.token_hex(32))

    with pytest.raises(Refusal, match=r"EVACPORTAL_DEVICE_KEY .* is not the key"):
        safety.refuse_to_start_unsafely()
    safety.refuse_to_start_unsafely(new_keys=True)


def test_a_setting_that_cannot_be_read_gets_one_sentence(site):
    assert (
        site.refusal("web", EVACPORTAL_DEBUG="maybe")
        == "EVACPORTAL_DEBUG must be true or false, not 'maybe'."
    )
    assert site.refusal("web", EVACPORTAL_LOG_FORMAT="xml").endswith("one of json, text, not 'xml'.")
    assert site.refusal("web", DATABASE_URL="db.example.org").startswith("DATABASE_URL must be like")
    assert site.refusal("web", REDIS_URL="localhost:6379").startswith("REDIS_URL must be like")


@pytest.mark.django_db(transaction=True)
def test_rotating_the_seal_key_does_not_stop_the_next_start(monkeypatch, settings, tmp_path):
    monkeypatch.setattr(env, "KEYS_DIR", tmp_path)
    settings.KEYS_DIR = tmp_path
    before = Installation.objects.create(demo=False, key_fingerprints=keys.fingerprints()).key_fingerprints

    rotate_seal_key()

    assert keys.fingerprints() != before
    assert list(safety.changed_keys(Installation.objects.get())) == []
