"""Logs as JSON lines or as text, written so that a stalled reader cannot stall an order."""

import contextlib
import json
import logging
import logging.config
import os
import queue
import re
import sys
import threading
import time
from datetime import UTC, datetime
from typing import Any

from evacportal.common.errors import Invalid

LEVELS = ("debug", "info", "warning", "error")
FORMATS = ("json", "text")
BACKLOG = 10_000
# Django names the path in its own errors, and these paths are as good as a password.
_SECRET_PATH = re.compile(r"(/accounts/(?:invitation|password/reset/key)/)[\w-]+")
# Whatever else a record carries was passed as `extra`. Celery's `data` repeats a task's arguments.
_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "request", "data"}


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        extra = {
            key: value for key, value in vars(record).items() if key not in _NOT_EXTRA and key not in line
        }
        return json.dumps(line | extra, default=str)


class Unblocking(logging.Handler):
    """Writes to standard error from a thread of its own. Past the backlog, lines are dropped and counted."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str] = queue.Queue(BACKLOG)
        self._dropped = 0
        self._writer: threading.Thread | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if not (self._writer and self._writer.is_alive()):
            self._writer = threading.Thread(target=self._write, name="log", daemon=True)
            self._writer.start()
        try:
            if self._dropped:
                self._lines.put_nowait(self.format(_dropped_notice(self._dropped)))
                self._dropped = 0
            self._lines.put_nowait(_SECRET_PATH.sub(r"\1...", self.format(record)))
        except queue.Full:
            self._dropped += 1
        except Exception:
            self.handleError(record)

    def _write(self) -> None:
        while True:
            line = f"{self._lines.get()}\n".encode(errors="backslashreplace")
            # Not through sys.stderr, whose lock Python needs in order to exit.
            with contextlib.suppress(OSError):
                while line:
                    line = line[os.write(2, line) :]
            self._lines.task_done()

    def flush(self) -> None:
        deadline = time.monotonic() + 1
        while self._lines.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.005)


def _dropped_notice(count: int) -> logging.LogRecord:
    message = "%d log lines were dropped, because nothing was reading them."
    return logging.LogRecord(__name__, logging.WARNING, "", 0, message, (count,), None)


def configuration() -> dict[str, Any]:
    level = _choice("EVACPORTAL_LOG_LEVEL", LEVELS, "info").upper()
    style = _choice("EVACPORTAL_LOG_FORMAT", FORMATS, "text" if sys.stderr.isatty() else "json")
    libraries = "DEBUG" if level == "DEBUG" else "ERROR" if level == "ERROR" else "WARNING"
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {
            "json": {"()": JsonLines},
            "text": {"format": "%(asctime)s %(levelname)s [%(process)d] %(message)s", "datefmt": "%H:%M:%S"},
        },
        "handlers": {"stderr": {"()": Unblocking, "formatter": style}},
        "root": {"handlers": ["stderr"], "level": libraries},
        "loggers": {
            **{name: {"level": level} for name in ("evacportal", "sops", "hardware", "incidents")},
            "django": {"handlers": [], "level": "WARNING"},
            # Its warnings repeat the request log.
            "django.request": {"level": "ERROR"},
        },
    }


def configure_without_django() -> None:
    logging.config.dictConfig(configuration())


def _choice(name: str, choices: tuple[str, ...], default: str) -> str:
    value = os.environ.get(name, "").strip().lower() or default
    if value not in choices:
        raise Invalid(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value
