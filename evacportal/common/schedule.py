"""Work that recurs. Slow workers run it; docs/architecture.md says why there is no Celery beat."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

Work = TypeVar("Work", bound=Callable[..., Any])


@dataclass(frozen=True)
class Job:
    name: str
    seconds: float
    work: Callable[[], Any]


JOBS: dict[str, Job] = {}


def every(seconds: float) -> Callable[[Work], Work]:
    """Run this about every `seconds`, on one slow worker at a time. Declare it in an app's `tasks` module.

    A Celery task is published to the slow queue. A plain function is called in a thread of its own, and
    so keeps running while the broker is down.
    """

    def register(work: Work) -> Work:
        name = f"{work.__module__}.{work.__name__}"
        JOBS[name] = Job(name, seconds, getattr(work, "delay", work))
        return work

    return register
