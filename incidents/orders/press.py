"""When a button was pressed, which is not when the server got round to it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.conf import settings
from django.utils import timezone

from evacportal.agencies.access import Actor
from incidents.clock import Stamp

# A Stop is taken for an old one, meant for an earlier signal, only beyond this doubt about clocks.
STALE_STOP_SECONDS = 2


@dataclass(frozen=True)
class Press:
    received: Stamp  # When the request reached this machine.
    at: float | None  # What the sender says, in Unix time.
    by: str

    @classmethod
    def of(cls, actor: Actor, at: datetime | None = None, received: Stamp | None = None) -> "Press":
        return cls(received or Stamp.now(), at.timestamp() if at else None, actor.name)

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> "Press":
        return cls(Stamp(*value["received"]), value["at"], value["by"])

    def as_json(self) -> dict[str, Any]:
        return {"received": self.received.as_json(), "at": self.at, "by": self.by}

    def age(self) -> float:
        return max(self.received.age(), 0 if self.at is None else timezone.now().timestamp() - self.at)

    def was_overtaken_by(self, stop: "Press") -> bool:
        """Whether this order was pressed before a Stop that has already been dealt with."""
        return (
            stop.received.age() <= settings.STALL_SECONDS and 0 < self._lead(stop) <= settings.STALL_SECONDS
        )

    def was_pressed_after(self, stop: "Press") -> bool:
        """Whether a Stop that has been held up on its way cannot have been meant for this order."""
        return stop.age() > STALE_STOP_SECONDS and stop._lead(self) > STALE_STOP_SECONDS

    def _lead(self, other: "Press") -> float:
        """Seconds by which this came first. Two senders' own clocks are never compared."""
        if self.at is not None and other.at is not None and self.by == other.by:
            return other.at - self.at
        if self.received.boot == other.received.boot:
            return other.received.ticks - self.received.ticks
        return other.received.wall - self.received.wall
