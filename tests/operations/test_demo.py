"""`evacportal demo`, whole. A start is costly, so there is one on each database."""

import json
import signal
import stat
import zipfile
from datetime import datetime

import psutil
import pytest

from tests.operations.support import eventually, fetch, gone

SLUGS = {"baltimore-city", "queen-annes", "gloucester", "mlfd", "mabas-5"}
AS_THE_DEMO = {"EVACPORTAL_DEMO": "1", "EVACPORTAL_DEVICE_NETWORKS": "127.0.0.0/8"}


class Demo:
    def __init__(self, site):
        self.file = site.folder / "demo.json"
        self.process = site.start("demo", "--port", "0")
        site.await_log("The demo is ready")
        self.url, self.departments = self.manifest["url"], self.manifest["departments"]

    @property
    def manifest(self):
        return json.loads(self.file.read_text())

    def bearer(self, role, slug="mlfd"):
        return {"Authorization": f"Bearer {self.departments[slug]['tokens'][role]}"}

    def api(self, path, body=None, role="dispatcher"):
        status, content = fetch(f"{self.url}/api/v1/{path}", body, **self.bearer(role))
        assert status in {200, 201}, content
        return json.loads(content)

    def evacuate(self):
        """Returns the order once a simulated horn has answered for it."""
        units = [unit["id"] for unit in self.api("units/", role="admin")["results"]]
        incident = self.api("incidents/", {"department": "mlfd", "address": "1 Test St", "units": units})
        order = self.api(
            f"incidents/{incident['id']}/orders/", {"signal": "evacuate", "ordered_by": "incident_commander"}
        )
        eventually(lambda: "confirmed" in self.statuses(order))
        return order

    def statuses(self, order):
        outputs = self.api(f"orders/{order['id']}/")["outputs"]
        return {step["status"] for output in outputs for step in output["steps"]}

    def end(self, ending):
        everyone = psutil.Process(self.process.pid).children(recursive=True)
        self.process.send_signal(ending)
        status = self.process.wait()
        eventually(lambda: all(map(gone, everyone)))
        assert not self.file.exists()
        return status


def seed(site):
    """What the demo does to its data at each start."""
    printed = site.succeed("prepare", "--seed-demo", "1", **AS_THE_DEMO)
    return json.loads(printed)["departments"]


@pytest.mark.timeout(600)
def test_the_demo_keeps_its_contract_from_an_empty_folder(site):
    demo = Demo(site)
    first = demo.manifest
    assert stat.S_IMODE(demo.file.stat().st_mode) == 0o600
    assert set(first["departments"]) == SLUGS
    assert all(
        {"admin", "dispatcher", "safety_officer"} <= set(d["tokens"]) for d in demo.departments.values()
    )
    assert [psutil.Process(pid).cmdline()[-1] for pid in first["worker_pids"]] == ["worker", "worker"]
    assert "already running" in site.refusal("demo", "--port", "0")

    victims = {first["worker_pids"][0], first["broker_pid"]}
    for pid in victims:
        psutil.Process(pid).kill()
    eventually(
        lambda: len({*demo.manifest["worker_pids"], demo.manifest["broker_pid"]} - victims - {None}) == 3
    )
    assert first["worker_pids"][1] in demo.manifest["worker_pids"]

    demo.evacuate()
    with zipfile.ZipFile(site.succeed("backup", site.home).strip()) as made_while_running:
        assert {"evacportal.sqlite3", "keys/demo-tokens.json"} <= set(made_while_running.namelist())
    assert demo.end(signal.SIGTERM) == 0
    assert "There is a demo" in site.refusal("serve", "--port", "0")
    assert seed(site) == demo.departments


@pytest.mark.only_on("postgresql")
@pytest.mark.timeout(600)
def test_a_demo_moves_from_sqlite_to_postgresql_and_carries_on(site, new_site):
    departments, elsewhere = seed(site), new_site()
    last, ordered_at = site.query("SELECT max(id), ordered_at FROM incidents_order")

    assert "The record is intact" in elsewhere.succeed("restore", site.succeed("backup", site.home).strip())

    moved = Demo(elsewhere)
    assert moved.departments == departments
    (kept,) = elsewhere.query(f"SELECT ordered_at FROM incidents_order WHERE id = {last}")
    assert kept == datetime.fromisoformat(f"{ordered_at}Z")
    assert moved.evacuate()["id"] > last
    assert moved.end(signal.SIGKILL) == -9
