"""A real installation through the real command line: set up, served, backed up and restored."""

import json
import os
import secrets
import socket
import stat
from urllib.parse import urlsplit

import pytest

from evacportal.operations.launch.broker import free_port
from tests.operations.support import Site, fetch

ANSWERS = [
    *("--commission", "Tinder County", "--time-zone", "america/new york"),
    *("--name", "Ida Example", "--email", "Ida@Example.test", "--username", "ida"),
]
PASSWORD = "correct horse battery"
# The stall rule alone would keep an old order quiet. These tests must not lean on it.
SETTINGS = {"EVACPORTAL_DEVICE_NETWORKS": "127.0.0.0/8", "EVACPORTAL_STALL_SECONDS": "120"}

ORDER = """
from evacportal.agencies.access import SYSTEM
from evacportal.audit import seals
from evacportal.rosters.actions import create_department
from hardware import actions, registration
from hardware.drivers.options import read_all
from incidents.actions import open_incident, place_order
from tests.sops.support import put_in_force

ida = User.objects.get()
assert ida.check_password({password!r}) and ida.is_superuser and ida.email == "ida@example.test"
commission = Commission.objects.get()
assert commission.time_zone == "America/New_York" and ida.holds(commission.pk, "administrator")

department = create_department(commission, "Alder Fire", actor=SYSTEM)
put_in_force(department, "queen-annes")
channel = Channel(department=department, name="Fireground", driver="rtp")
config = read_all(channel.drivers["rtp"].options, {{"host": "127.0.0.1", "port": {port}}})
actions.save_device(channel, registration.Setup(config, address="127.0.0.1"), actor=SYSTEM)
incident = open_incident(department, "1 Test St", actor=SYSTEM, channels=[channel])
place_order(incident, "evacuate", actor=SYSTEM, ordered_by="incident_commander")
seals.seal_what_has_moved()
"""
FROM_A_NEWER_RELEASE = """
INSERT INTO django_migrations (app, name, applied) VALUES ('incidents', '9999_later', '2099-01-01')
RETURNING id
"""

# One test process runs them all, so that the installation is set up once.
pytestmark = pytest.mark.xdist_group("installation")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Its device key comes from a variable, and its other keys from files."""
    with Site(tmp_path_factory.mktemp("installed")) as site:
        site.environment |= SETTINGS | {"EVACPORTAL_DEVICE_KEY": secrets.token_hex(32)}
        assert "/getting-started/" in site.succeed(
            "setup", *ANSWERS, "--password-stdin", stdin=PASSWORD + "\n"
        )
        yield site


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.timeout(600)
def test_a_backup_restores_into_an_empty_folder_and_its_waiting_order_never_sounds(installed, new_site):
    site = new_site()
    with socket.socket(type=socket.SOCK_DGRAM) as gateway:
        gateway.bind(("127.0.0.1", 0))
        installed.succeed("shell", "-c", ORDER.format(password=PASSWORD, port=gateway.getsockname()[1]))
        backup = installed.home / "backup.zip"
        installed.succeed("backup", backup)
        assert stat.S_IMODE(backup.stat().st_mode) == 0o600

        assert "The record is intact: 3 trails" in site.succeed("restore", backup)

        device_key = installed.environment["EVACPORTAL_DEVICE_KEY"]
        assert (site.folder / "keys/device-key").read_text() == device_key
        assert contents(installed.folder / "keys").items() < contents(site.folder / "keys").items()
        assert contents(installed.folder / "seals") == contents(site.folder / "seals") != {}
        assert site.query("SELECT state FROM incidents_order") == ("missed",)
        assert site.query("SELECT count(*) FROM audit_event WHERE kind = 'installation.restored'") == (2,)

        port, broker = free_port(), {}
        if url := os.environ.get("REDIS_URL"):  # A database of its own, so it takes no other test's messages.
            broker = {"REDIS_URL": urlsplit(url)._replace(path="/9").geturl()}
        server = site.start("serve", "--port", port, **SETTINGS, **broker)
        site.await_log("evacportal is ready")
        assert json.loads(fetch(f"http://127.0.0.1:{port}/health/ready")[1])["signal_workers"] == 2
        assert fetch(f"http://127.0.0.1:{port}/accounts/login/")[0] == 200
        server.terminate()
        assert server.wait() == 0

        gateway.setblocking(False)
        with pytest.raises(BlockingIOError):
            gateway.recv(2048)
    assert "already holds an installation" in site.refusal("restore", backup)

    site.query(FROM_A_NEWER_RELEASE)
    assert "A newer release" in site.refusal("prepare")


def test_the_demo_keeps_out_of_a_real_installation(installed):
    assert "There is a real installation" in installed.refusal("demo", "--port", "0")


def test_it_does_not_serve_with_unsafe_settings(installed):
    refusal = installed.refusal("serve", "--port", "0", EVACPORTAL_DEBUG="1", EVACPORTAL_DEVICE_KEY="")
    assert "EVACPORTAL_DEBUG" in refusal
    assert "EVACPORTAL_DEVICE_KEY (or keys/device-key) is not the key" in refusal
    (installed.folder / "keys/device-key").unlink()


@pytest.mark.only_on("postgresql")
@pytest.mark.parametrize("command", [("serve", "--port", "0"), ("checktrail",)], ids=lambda words: words[0])
def test_a_database_where_nothing_is_set_up_says_what_to_do(new_site, command):
    assert new_site().refusal(*command).endswith("run `evacportal setup` first.")
