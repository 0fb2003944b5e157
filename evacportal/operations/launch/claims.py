"""The two things that only one running portal may have: its data folder and its port."""

import argparse
import errno
import fcntl
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evacportal.common.errors import Conflict, Refusal

LOCK_FILE = "running.lock"
SQLITE_FILE = "evacportal.sqlite3"


@contextmanager
def hold_folder(folder: Path, patience: float = 1) -> Iterator[int]:
    """Make the folder if need be, and lock it. The kernel releases the lock however its holders exit."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = os.open(folder / LOCK_FILE, os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise Refusal(f"{folder} cannot be the data folder ({reason}); name another with --data.") from None
    try:
        deadline = time.monotonic() + patience
        while not _locked(lock):
            if time.monotonic() > deadline:
                raise Conflict(
                    f"evacportal is already running on {folder}; stop it, or name another folder with --data."
                )
            time.sleep(0.05)
        yield lock
    finally:
        os.close(lock)


def _locked(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"a port is a number from 0 to 65535, not {text!r}")
    return int(text)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise Conflict(f"Port {port} is already in use; choose another with --port.") from None
        if error.errno == errno.EACCES:
            raise Refusal(f"This user may not open port {port}; choose one above 1023 with --port.") from None
        raise Refusal(f"{host} is not an address of this machine; choose another with --host.") from None
    # Connections inherit this. Without it a response written in two parts waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
