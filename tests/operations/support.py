"""Running the real command line in a folder, and a database, of the test's own."""

import json
import os
import sqlite3
import subprocess
import time
import urllib.error
import urllib.request
import uuid
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg

from evacportal.operations.launch.claims import SQLITE_FILE
from evacportal.operations.launch.processes import command

ROOT = Path(__file__).resolve().parents[2]
POSTGRESQL = (
    os.environ.get("DATABASE_URL", "") if os.environ.get("DATABASE_URL", "").startswith("post") else ""
)
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def eventually(condition, patience=120):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return result


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def fetch(url, body=None, **headers):
    """The status and the body; (0, b"") if nothing listens."""
    content = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, content, {"Content-Type": "application/json", **headers})
    try:
        with DIRECT.open(request, timeout=60) as response:
            return response.status, response.read()
    except urllib.error.HTTPError as error:
        with closing(error):
            return error.code, error.read()
    except OSError:
        return 0, b""


class Site:
    """One installation's place. When the tests run on PostgreSQL, so does this."""

    def __init__(self, home, *, postgresql=bool(POSTGRESQL)):
        self.home, self.folder = home, home / "data folder"
        self.started, self.database = [], ""
        ours = ("EVACPORTAL_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "CELERY_")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment["PYTHONPATH"] = str(ROOT)
        if postgresql:
            self.database = f"evacportal_{uuid.uuid4().hex}"
            self._administer(f"CREATE DATABASE {self.database}")
            self.environment["DATABASE_URL"] = (
                urlsplit(POSTGRESQL)._replace(path=f"/{self.database}").geturl()
            )

    def _administer(self, statement):
        with psycopg.connect(POSTGRESQL, autocommit=True) as connection:
            connection.execute(statement)

    def rows(self, statement):
        url = self.environment.get("DATABASE_URL")
        with closing(psycopg.connect(url) if url else sqlite3.connect(self.folder / SQLITE_FILE)) as database:
            rows = database.execute(statement).fetchall()
            database.commit()
        return rows

    def query(self, statement):
        """Its one row."""
        (row,) = self.rows(statement)
        return row

    def _options(self, arguments, settings):
        return {
            "args": command(*map(str, arguments), "--data", str(self.folder)),
            "cwd": self.home,
            "env": self.environment | settings,
        }

    def run(self, *arguments, stdin="", **settings):
        return subprocess.run(
            **self._options(arguments, settings), input=stdin, capture_output=True, text=True
        )

    def succeed(self, *arguments, **options):
        result = self.run(*arguments, **options)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def refusal(self, *arguments, **options):
        result = self.run(*arguments, **options)
        assert result.returncode == 1, result.stdout + result.stderr
        assert "Traceback" not in result.stderr, result.stderr
        return result.stderr.strip()

    def start(self, *arguments, **settings):
        with (self.home / "log").open("w") as log:
            process = subprocess.Popen(**self._options(arguments, settings), stdout=log, stderr=log)
        self.started.append(process)
        return process

    @property
    def log(self):
        return (self.home / "log").read_text()

    def await_log(self, words):
        eventually(lambda: words in self.log or self.started[-1].poll() is not None, 200)
        assert words in self.log

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self.started:
            with suppress(ProcessLookupError):
                process.kill()
            process.wait()
        if self.database:
            self._administer(f"DROP DATABASE {self.database} WITH (FORCE)")
