"""How long a request has waited since it reached this machine, however long the process stood still."""

import socket
import struct
import sys
import time
from typing import Any

ARRIVED = "evacportal.arrived"  # In the ASGI scope, on the monotonic clock.
# Where Linux's struct tcp_info holds tcpi_last_data_recv, in milliseconds.
_LAST_DATA_RECEIVED = struct.Struct("52xI")
# The kernel counts in ticks of up to 10 ms, which must not put two requests out of order.
_LEAST_SECONDS = 0.05


def waited(request: Any) -> float:
    arrived = request.META.get("asgi.scope", {}).get(ARRIVED)
    return 0 if arrived is None else time.monotonic() - arrived


def unread_for(connection: Any) -> float:
    """The seconds since data last came in on a TCP socket. 0 where the system does not say."""
    if sys.platform != "linux" or connection is None:
        return 0
    try:
        info = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_RECEIVED.size)
        seconds = _LAST_DATA_RECEIVED.unpack(info)[0] / 1000
    except (OSError, struct.error):
        return 0
    return seconds if seconds >= _LEAST_SECONDS else 0
