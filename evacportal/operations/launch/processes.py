"""Child processes, each in a process group of its own, and the keeper that ends them if we cannot."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]


def environment(folder: Path) -> dict[str, str]:
    """Ours, for a child that is to use this data folder. A blank variable counts as unset."""
    variables = {name: value for name, value in os.environ.items() if value.strip()}
    variables.pop("EVACPORTAL_STATELESS", None)
    if (CHECKOUT / "manage.py").exists():  # The child must run this code, installed or not.
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(CHECKOUT), variables.get("PYTHONPATH")]))
    return variables | {"EVACPORTAL_DATA": str(folder)}


def command(*arguments: str) -> list[str]:
    # -P: a package named `hardware` or `sops` where the user stands must not stand in for ours.
    return [sys.executable, "-P", "-m", "evacportal", *arguments]


class Child:
    """A program that can be started again. Ctrl-C does not reach it: its parent says when it stops."""

    def __init__(
        self,
        name: str,
        arguments: Sequence[str],
        environment: Mapping[str, str] | None = None,
        *,
        inherits: Sequence[int] = (),
    ) -> None:
        self.name = name
        self.arguments = arguments
        self.environment = environment
        self.inherits = inherits
        self.process: subprocess.Popen[bytes] | None = None
        self.started_at = 0.0

    @property
    def pid(self) -> int | None:
        """None unless it is running."""
        return self.process.pid if self.process and self.process.poll() is None else None

    @property
    def exit_code(self) -> int | None:
        return self.process.poll() if self.process else None

    def start(self) -> None:
        self._spawn(stdin=subprocess.DEVNULL)

    def _spawn(self, *, stdin: int, stdout: int | None = None) -> None:
        self.process = subprocess.Popen(
            self.arguments,
            env=self.environment,
            stdin=stdin,
            stdout=stdout,
            pass_fds=self.inherits,
            process_group=0,
            bufsize=0,
        )
        self.started_at = time.monotonic()

    def ask_to_stop(self) -> None:
        if self.process:
            self.process.terminate()
            self.process.send_signal(
                signal.SIGCONT
            )  # A stopped process handles no signal until it gets SIGCONT.

    def kill(self) -> None:
        """End it at once, along with whatever it started."""
        if self.process:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            if self.process.stdin:
                self.process.stdin.close()
            self.process = None

    def stop(self, patience: float = 5) -> None:
        stop_all([self], patience)


def stop_all(children: Sequence[Child], patience: float) -> None:
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + patience
    while any(child.pid for child in children) and time.monotonic() < deadline:
        time.sleep(0.02)
    for child in children:
        child.kill()


class Keeper(Child):
    """A shell that is told our process groups. When its input closes it kills them, and removes a file.

    The kernel closes that pipe however the supervisor ends, `kill -9` included, on Linux and macOS alike.
    """

    SCRIPT = (
        "while read -r line; do last=$line; done; "
        "for group in $last; do kill -s KILL -- -$group 2>/dev/null; done; "
        '[ -z "$1" ] || rm -f -- "$1"'
    )

    def __init__(self, leftover: Path | None = None, *, inherits: Sequence[int] = ()) -> None:
        super().__init__(
            "keeper",
            ["/bin/sh", "-c", self.SCRIPT, "evacportal-keeper", str(leftover or "")],
            inherits=inherits,
        )

    def start(self) -> None:
        self._spawn(stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)

    def mind(self, children: Iterable[Child]) -> None:
        groups = " ".join(str(child.pid) for child in children if child.pid and child is not self)
        if self.process and self.process.stdin:
            with contextlib.suppress(
                BrokenPipeError
            ):  # The keeper has died too. It is sent the groups when it restarts.
                self.process.stdin.write(f"{groups}\n".encode())
