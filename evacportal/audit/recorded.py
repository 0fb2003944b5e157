from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

# A person's entry that was made this long after the fact is shown as late.
LATE_SECONDS = 60
Data = TypeVar("Data", bound=Mapping[str, Any], covariant=True)


@dataclass(frozen=True, slots=True)
class RecordedEvent(Generic[Data]):
    """An event as a plain value, for the code that needs no database."""

    seq: int
    at: datetime
    recorded_at: datetime
    kind: str
    actor: str
    actor_kind: str
    summary: str
    data: Data

    @property
    def is_late(self) -> bool:
        return self.actor_kind == "person" and self.is_backdated

    @property
    def is_backdated(self) -> bool:
        """What the portal starts after a late entry takes its time from that entry."""
        return (self.recorded_at - self.at).total_seconds() > LATE_SECONDS

    def follows(self, other: "RecordedEvent") -> bool:
        return (self.at, self.seq) > (other.at, other.seq)

    def since(self, earlier: "RecordedEvent") -> float:
        return (self.at - earlier.at).total_seconds()
