"""Heavy work in a short-lived, low-priority process, so that it cannot slow an order or exhaust memory."""

import importlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from evacportal.common.errors import Invalid, Refusal, TooLarge

MAX_AT_ONCE = 2
MAX_WAIT_SECONDS = 30
_REFUSED = 65
_OUT_OF_MEMORY = 66
_turns = threading.BoundedSemaphore(MAX_AT_ONCE)


class Busy(Refusal):
    status = 429
    code = "busy"


class Failed(RuntimeError):
    """The process ended with neither a result nor a refusal."""


def run(
    function: Callable[[bytes], bytes] | str, data: bytes, *, what: str, seconds: float, megabytes: int = 0
) -> bytes:
    """Call a module-level function that needs no Django. A refusal that it raises arrives as `Invalid`.

    Naming it by its dotted path keeps its imports out of this process.
    """
    path = function if isinstance(function, str) else f"{function.__module__}.{function.__name__}"
    if not _turns.acquire(timeout=MAX_WAIT_SECONDS):
        raise Busy("The server is busy with other documents. Try again in a minute.")
    try:
        done = subprocess.run(
            [sys.executable, "-m", __name__, *path.rsplit(".", 1), str(megabytes)],
            input=data,
            capture_output=True,
            timeout=seconds,
            cwd=Path(__file__).parents[2],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except subprocess.TimeoutExpired:
        raise TooLarge(f"{what} took more than {seconds:g} seconds, which is the limit.") from None
    finally:
        _turns.release()
    if done.returncode == _REFUSED:
        raise Invalid(done.stdout.decode())
    if done.returncode == _OUT_OF_MEMORY:
        raise TooLarge(f"{what} needs more than {megabytes} MB of memory, which is the limit.")
    if done.returncode:
        raise Failed(f"{what} failed ({done.returncode}): {done.stderr.decode(errors='replace')[-2000:]}")
    return done.stdout


def call(function: Callable[..., Any], *arguments: Any, what: str, seconds: float) -> Any:
    """As `run`, for a function whose arguments and result are JSON values."""
    request = json.dumps([function.__module__, function.__name__, arguments]).encode()
    return json.loads(run(_call, request, what=what, seconds=seconds))


def _call(request: bytes) -> bytes:
    module, name, arguments = json.loads(request)
    return json.dumps(getattr(importlib.import_module(module), name)(*arguments)).encode()


def _main(module: str, name: str, megabytes: str) -> int:
    with suppress(ImportError, AttributeError, OSError, ValueError):  # Not every system has these.
        os.nice(10)
        limit = int(megabytes) * 2**20
        if limit:
            import resource

            resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    try:
        sys.stdout.buffer.write(getattr(importlib.import_module(module), name)(sys.stdin.buffer.read()))
    except Refusal as refusal:
        sys.stdout.buffer.write(refusal.message.encode(errors="replace"))
        return _REFUSED
    except MemoryError:
        return _OUT_OF_MEMORY
    return 0


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
