"""Keeps a set of children running: restarts one that dies, and leaves none behind."""

import logging
import signal
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

from evacportal.common.errors import Refusal
from evacportal.operations.launch import frozen
from evacportal.operations.launch.processes import Child, Keeper, stop_all

logger = logging.getLogger(__name__)

TICK = 0.2
FROZEN_SECONDS = 1.0
# A child that exits by itself sooner than this is failing, and waits longer each time before its next try.
STEADY_SECONDS = 10
LONGEST_WAIT = 5
STOP_PATIENCE = 6


class Stopped(Exception):
    """Ctrl-C or SIGTERM arrived. Leaving the supervisor's `with` block absorbs this."""


class Supervisor:
    def __init__(self, folder_lock: int, manifest: Path | None = None) -> None:
        """`manifest` is a file that describes the running processes, and so must never outlast them."""
        self.manifest = manifest
        # The keeper shares the lock, so the folder is not free until the last child has been killed.
        self.keeper = Keeper(manifest, inherits=[folder_lock])
        self.children: list[Child] = []
        self.stop_last: list[Child] = []
        self._stopping = False
        self._waits: dict[Child, float] = {}
        self._restart_at: dict[Child, float] = {}
        self._frozen_since: dict[int, float] = {}

    def __enter__(self) -> Self:
        signal.signal(signal.SIGINT, self._on_signal)
        signal.signal(signal.SIGTERM, self._on_signal)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Under nohup it stays ignored.
            signal.signal(signal.SIGHUP, self._on_signal)
        self._remove_manifest()
        self.start(self.keeper, stop_last=True)
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> bool:
        self._remove_manifest()
        stop_all([child for child in self.children if child not in self.stop_last], STOP_PATIENCE)
        for child in reversed(self.stop_last):
            child.kill()
        return kind is Stopped

    def _remove_manifest(self) -> None:
        if self.manifest:
            self.manifest.unlink(missing_ok=True)

    def _on_signal(self, *details: object) -> None:
        self._stopping = True

    def start(self, child: Child, *, stop_last: bool = False) -> None:
        """`stop_last` is for what the others still need while they stop. It gets only SIGKILL."""
        child.start()
        self.children.append(child)
        if stop_last:
            self.stop_last.append(child)
        self.keeper.mind(self.children)

    def run_once(self, child: Child) -> None:
        """Wait for a child that does one job. If it fails it has said why, so end as it did."""
        self.start(child)
        while child.pid:
            self._pause(0.05)
        self.children.remove(child)
        self.keeper.mind(self.children)
        if child.exit_code:
            raise SystemExit(max(child.exit_code, 1))

    def wait_for(self, awaited: Callable[[], list[str]], patience: float) -> None:
        """`awaited` names the parts that are not ready yet."""
        deadline = time.monotonic() + patience
        while parts := awaited():
            for child in self.children:
                if not child.pid:
                    raise Refusal(f"evacportal did not start: the {child.name} {_ending(child)}.")
            if time.monotonic() > deadline:
                raise Refusal(f"evacportal did not start: it waited {patience:.0f} seconds for {parts[0]}.")
            self._pause(0.1)

    def watch(self, on_change: Callable[[], None]) -> None:
        """Until a signal arrives. `on_change` is called whenever a process id has come or gone."""
        known = None
        while True:
            self._kill_blockers()
            self._restart_the_dead()
            pids = [child.pid for child in self.children]
            if pids != known:
                known = pids
                self.keeper.mind(self.children)
                on_change()
            self._pause(TICK)

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)
        if self._stopping:
            raise Stopped

    def _restart_the_dead(self) -> None:
        now = time.monotonic()
        for child in self.children:
            if child.pid:
                continue
            if child not in self._restart_at:
                failing = (child.exit_code or 0) >= 0 and now - child.started_at < STEADY_SECONDS
                wait = self._waits.get(child, 0) if failing else 0
                self._waits[child] = min(wait * 2 or 0.5, LONGEST_WAIT)
                self._restart_at[child] = now + wait
                logger.warning("The %s %s. Starting it again.", child.name, _ending(child))
                child.kill()
            if now >= self._restart_at[child]:
                try:
                    child.start()
                except OSError as error:
                    logger.error("The %s could not be started: %s", child.name, error)
                    self._restart_at[child] = now + LONGEST_WAIT
                else:
                    del self._restart_at[child]

    def _kill_blockers(self) -> None:
        now = time.monotonic()
        running = {pid: child for child in self.children if (pid := child.pid)}
        self._frozen_since = {
            pid: self._frozen_since.get(pid, now) for pid in frozen.blocking_the_database(running)
        }
        for pid, since in self._frozen_since.items():
            if now - since > FROZEN_SECONDS:
                logger.error("The %s is frozen and holds the database's write lock.", running[pid].name)
                running[pid].kill()
                self._restart_at[running[pid]] = now


def _ending(child: Child) -> str:
    code = child.exit_code or 0
    return f"was ended by signal {-code}" if code < 0 else f"exited with status {code}"
