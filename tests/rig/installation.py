"""A web server, signal workers, a broker and a database, each a real process."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import redis

from evacportal.operations.launch.broker import free_port
from evacportal.operations.launch.processes import Child, Keeper, command, environment, stop_all
from tests.rig.release import unpack_release
from tests.rig.services import Postgres, Sqlite, broker_for

PROCEDURE = str(Path(__file__).with_name("procedure.yaml"))


def until(condition, seconds=60, every=0.01):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(every)
    return result


class Installation:
    """Use it in a `with`. `breakable` adds a database relay and a movable clock, for the fault suite.

    With `released`, every process runs the released commit's code.
    """

    def __init__(
        self,
        database_url="",
        *,
        procedures=(PROCEDURE,),
        workers=2,
        breakable=False,
        settings=None,
        released=False,
    ):
        self.folder = Path(tempfile.mkdtemp(prefix="evacportal-rig-"))
        self.database = Postgres(database_url, severable=breakable) if database_url else Sqlite(self.folder)
        self.broker = broker_for(database_url)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._clock = self.folder / "clock"
        self._clock.write_text("0")
        self._procedures, self._breakable, self._names = procedures, breakable, itertools.count(1)
        self.environment = environment(self.folder) | {
            "DJANGO_SETTINGS_MODULE": settings or "evacportal.settings",
            "DATABASE_URL": self.database.url,
            "REDIS_URL": self.broker.url,
            "EVACPORTAL_URL": self.url,
            "EVACPORTAL_DEVICE_NETWORKS": "127.0.0.0/8",
            "EVACPORTAL_WEBHOOK_NETWORKS": "127.0.0.0/8",
            "EVACPORTAL_LOG_LEVEL": "warning",
            "PYTHONWARNINGS": "ignore:You're running the worker with superuser",
            "OPENBLAS_NUM_THREADS": "1",
            "RIG_CLOCK": str(self._clock),
        }
        if released:
            self.environment["PYTHONPATH"] = str(unpack_release(self.folder / "release"))
        self.environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)
        self.web = self.child("web", "--port", str(self.port))
        self.workers = [self.child("worker") for _ in range(workers)]
        self.others = []
        self._keeper = Keeper()

    def child(self, *arguments, **settings):
        program = (
            [sys.executable, "-m", "tests.rig.stepped", *arguments]
            if self._breakable
            else command(*arguments)
        )
        return Child(arguments[0], program, self.environment | settings)

    def run(self, module, *arguments):
        program = [sys.executable, "-P", "-m", module, *arguments]
        return subprocess.run(
            program, env=self.environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    @property
    def children(self):
        return [self.web, *self.workers, *self.others, self.broker]

    def __enter__(self):
        try:
            self.token = self.run("tests.rig.seed", *self._procedures).strip()
            headers = {"Authorization": f"Bearer {self.token}"}
            self.http = httpx.Client(
                base_url=f"{self.url}/api/v1/", headers=headers, timeout=60, trust_env=False
            )
            self._keeper.start()
            self.mend()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        stop_all(self.children, 0)
        self._keeper.kill()
        self.database.close()
        shutil.rmtree(self.folder)

    def start(self, *children):
        for child in children:
            if not child.pid:
                child.start()
        self._keeper.mind(self.children)

    def mend(self):
        """Start whatever is not running, and wait until all of it is at work."""
        self.start(*reversed(self.children))
        self.broker.wait_until_ready()
        until(
            lambda: self.health().get("signal_workers") == len(self.workers) and self._all_listen(), every=0.1
        )

    def _all_listen(self):
        with redis.Redis.from_url(self.broker.url) as client:
            return sum(one["cmd"] == "brpop" for one in client.client_list()) >= len(self.workers)

    def health(self):
        try:
            return self.http.get(f"{self.url}/health/ready").json()
        except httpx.TransportError:
            return {}

    def set_clock(self, ahead):
        self._clock.write_text(str(ahead))
        for child in (self.web, *self.workers):
            if child.pid:
                os.kill(child.pid, signal.SIGUSR2)

    @contextmanager
    def voice_that(self, command):
        """For as long as this lasts, the web process's only voice is this shell command."""
        voice = self.folder / "voice" / "flite"
        voice.parent.mkdir(exist_ok=True)
        voice.write_text(f"#!/bin/sh\n{command}\n")
        voice.chmod(0o755)
        usual = self.web
        usual.kill()
        broken = {"PATH": f"{voice.parent}:{self.environment['PATH']}", "EVACPORTAL_VOICE": "flite"}
        self.web = self.child("web", "--port", str(self.port), **broken)
        try:
            self.mend()
            yield
        finally:
            self.web.kill()
            self.web = usual
            self.mend()

    def post(self, path, body=None, **options):
        response = self.http.post(path, json=body or {}, **options)
        assert response.is_success, response.text
        return response.json()

    def get(self, path):
        response = self.http.get(path)
        assert response.is_success, response.text
        return response.json()

    def add_unit(self, config=None):
        """A unit, with a Waveshare horn if there is a config for one. Returns its id."""
        unit = self.post(
            "units/",
            {"department": "alder", "name": f"Engine {next(self._names)}", "kind": "engine", "crew_size": 4},
        )
        if config:
            self.post("horns/", {"unit": unit["id"], "driver": "waveshare", "config": config})
        return unit["id"]

    def add_channel(self, config):
        body = {"department": "alder", "name": f"Tac {next(self._names)}", "driver": "rtp", "config": config}
        return self.post("channels/", body)["id"]

    def open_incident(self, units=(), channels=(), **details):
        body = {
            "department": "alder",
            "address": "1400 N Cox St",
            "units": list(units),
            "channels": list(channels),
        }
        return self.post("incidents/", body | details)["id"]

    def order(self, incident, signal_key, **options):
        body = {"signal": signal_key, "ordered_by": "incident_commander"}
        return self.post(f"incidents/{incident}/orders/", body, **options)

    def events(self, incident, kind=""):
        return self.get(f"incidents/{incident}/events/?limit=1000&kind={kind}")["results"]

    def finished(self, order, seconds=90):
        """The order, with its outputs and their steps, once it has ended."""
        return until(
            lambda: (found := self.get(f"orders/{order['id']}/"))["finished_at"] and found, seconds, 0.2
        )

    def conductor_of(self, order):
        def started():
            events = self.events(order["incident"], "order.started")
            return next((event for event in events if event["data"]["order"] == order["id"]), None)

        pid = int(until(started, every=0.03)["data"]["worker"].split(":")[1])
        return next(worker for worker in self.workers if worker.pid == pid)
