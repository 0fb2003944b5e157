"""The web application, in lanes.

Each lane has its own threads, so neither a flood of sign-ins nor a row of slow reports can make an order
wait, and no order can make Stop wait. The threads are long-lived and keep their database connections.
Event streams are async views.
"""

import os
import re
import time
from typing import Any

from a2wsgi import WSGIMiddleware
from django.core.asgi import get_asgi_application
from django.core.wsgi import get_wsgi_application

from evacportal.api.arrival import ARRIVED
from evacportal.api.asgi_middleware import TakingTurns, WholeBodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "evacportal.settings")

KILOBYTE = 1024

_views: Any = get_wsgi_application()
POOLS: list[WSGIMiddleware] = []


def _threads(count: int) -> Any:
    POOLS.append(pool := WSGIMiddleware(_views, workers=count))
    return pool


def _console_streams() -> Any:
    from incidents.console.stream import Streams  # It needs the models, which are loaded above.

    return Streams(_threads(1))


LANES: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(r"^/accounts/"), WholeBodies(TakingTurns(_threads(1)), 64 * KILOBYTE)),
    (re.compile(r"/stop/$"), WholeBodies(_threads(1), 64 * KILOBYTE)),
    (re.compile(r"/(orders|repeat|emergencies|broadcast)/$"), WholeBodies(_threads(2), 1024 * KILOBYTE)),
    (re.compile(r"^/streams/console/$"), _console_streams()),
    (re.compile(r"^/streams/"), WholeBodies(get_asgi_application(), 1024 * KILOBYTE)),
    (re.compile(r"\.(pdf|zip|csv|xlsx)$|^/admin/"), WholeBodies(_threads(3))),
    (re.compile(""), WholeBodies(_threads(6))),
]


async def application(scope: dict[str, Any], receive: Any, send: Any) -> None:
    scope.setdefault(ARRIVED, time.monotonic())
    lane = next(app for pattern, app in LANES if pattern.search(scope.get("path", "")))
    await lane(scope, receive, send)
