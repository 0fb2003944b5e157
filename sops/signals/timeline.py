"""A signal compiled for one incident. Times are seconds from the order. No database."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Facts:
    """What fills the placeholders. Any of it may be unknown."""

    address: str = ""
    box: str = ""
    hazard: str = ""
    area: str = ""
    muster_point: str = ""
    drill: bool = False
    who: str = ""
    unit: str = ""
    last_location: str = ""
    channel: str = ""
    minutes: str = ""


@dataclass(frozen=True)
class Cue:
    """One tone or one message on the radio."""

    kind: Literal["tone", "speech"]
    start: float
    seconds: float
    play: int = 1
    text: str = ""  # A message as a person reads it, or a tone's local name.
    tone: str = ""
    primary_only: bool = False
    clip: str = ""  # SHA-256 of its audio. Empty when speech failed: the length is then an estimate.

    @property
    def end(self) -> float:
        return self.start + self.seconds


@dataclass(frozen=True)
class Blast:
    start: float
    seconds: float
    cycle: int = 1  # The blasts of one cycle are a counted group; a cycle of one is a continuous blast.

    @property
    def end(self) -> float:
        return self.start + self.seconds


@dataclass(frozen=True)
class Timeline:
    radio: tuple[Cue, ...] = ()
    horn: tuple[Blast, ...] = ()

    @property
    def seconds(self) -> float:
        return max([cue.end for cue in self.radio] + [blast.end for blast in self.horn], default=0)

    def as_json(self) -> dict[str, Any]:
        return {
            "radio": [dict(vars(cue)) for cue in self.radio],
            "horn": [dict(vars(blast)) for blast in self.horn],
        }

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> "Timeline":
        return cls(
            tuple(Cue(**cue) for cue in value["radio"]), tuple(Blast(**blast) for blast in value["horn"])
        )
