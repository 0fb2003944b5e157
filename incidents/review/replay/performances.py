"""Each order as the trail tells it: what was planned for each output, and what is known of it. Pure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.review.replay.record import Pinned, Record
from sops.signals.spec import Signal
from sops.signals.timeline import Facts, Timeline

DELIVERED = ("confirmed", "sent")
# From the best news of a step to the worst. "none" is no record at all.
STATUSES = (*DELIVERED, "manual", "unknown", "none", "stopped", "missed", "failed")


@dataclass(frozen=True)
class Outcome:
    """The last word on one cue or blast on one output. `start` and `seconds` are only ever measured."""

    status: str
    steps: Sequence[RecordedEvent] = ()
    start: float = 0
    seconds: float = 0
    doubtful: bool = False  # An attempt went unanswered, so more may have sounded than `seconds`.

    @property
    def is_measured(self) -> bool:
        return self.status in DELIVERED

    @property
    def is_done(self) -> bool:
        return self.is_measured or self.status == "manual"

    @property
    def end(self) -> float:
        return self.start + self.seconds


@dataclass
class Lane:
    """One output of one order."""

    data: Mapping[str, Any]
    joined: RecordedEvent | None = None
    steps: list[RecordedEvent] = field(default_factory=list)
    delays: list[RecordedEvent] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.data["name"]

    @property
    def is_horn(self) -> bool:
        return self.data["kind"] == "horn"

    @property
    def is_simulated(self) -> bool:
        return bool(self.data.get("simulated"))

    def outcome(self, index: int, *, continuous: bool = False) -> Outcome:
        """A replay stands in for what was cut; the pieces of a continuous blast add up."""
        steps = self._by_index.get(index, [])
        tried = [step.data for step in steps if step.data["status"] != "manual"]
        last: Mapping[str, Any] = tried[-1] if tried else {"status": "none"}
        doubtful = any(step["status"] == "unknown" for step in tried)
        if last["status"] in DELIVERED:
            pieces = [step for step in tried if step["status"] in DELIVERED] if continuous else [last]
            return Outcome(last["status"], steps, pieces[0]["offset"], _covered(pieces), doubtful)
        if len(tried) < len(steps):
            return Outcome("manual", steps)
        # A blast that the device took runs to its end on the device's timer, whatever a later try met.
        taken = [step for step in tried if step["status"] == "confirmed"]
        if continuous and taken and last["status"] in {"failed", "missed"}:
            return Outcome("confirmed", steps, taken[0]["offset"], _covered(taken), doubtful)
        return Outcome(last["status"], steps)

    @cached_property
    def _by_index(self) -> dict[int, list[RecordedEvent]]:
        found: dict[int, list[RecordedEvent]] = {}
        for step in self.steps:
            for index in range(step.data["index"], step.data["through"] + 1):
                found.setdefault(index, []).append(step)
        return found


@dataclass
class OrderRecord:
    number: int
    placed: RecordedEvent
    version: Pinned | None
    crews: Sequence[Mapping[str, Any]]  # On scene when it was ordered.
    channels: Sequence[Mapping[str, Any]]
    lanes: dict[int, Lane]
    latency: float = 0  # From the order to the start of its timeline.
    stop: RecordedEvent | None = None
    takeovers: list[RecordedEvent] = field(default_factory=list)
    ended: RecordedEvent | None = None
    voided: RecordedEvent | None = None

    @property
    def title(self) -> str:
        return f"Order {self.number}: {self.placed.data['name']}"

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.from_json(self.placed.data["timeline"])

    @property
    def facts(self) -> Facts:
        return Facts(**self.placed.data["facts"])

    @cached_property
    def signal(self) -> Signal | None:
        """As the pinned version prescribes it. None if that is not the content that the order cites."""
        if self.version is None or self.version.content_hash != self.placed.data["content_hash"]:
            return None
        return next((one for one in self.version.spec.signals if one.key == self.placed.data["signal"]), None)

    @property
    def horns(self) -> list[Lane]:
        return [lane for lane in self.lanes.values() if lane.is_horn]

    @property
    def radios(self) -> list[Lane]:
        found = [lane for lane in self.lanes.values() if not lane.is_horn]
        return sorted(found, key=lambda lane: not lane.data["primary"])

    def first_sound(self, *statuses: str) -> tuple[float, RecordedEvent] | None:
        """The first step with one of these statuses, and the seconds from the order to it."""
        steps = [
            step
            for lane in self.lanes.values()
            for step in lane.steps
            if step.data["status"] in statuses or (_was_cut(step) and "sent" in statuses)
        ]
        first = min(steps, key=lambda step: step.data["offset"], default=None)
        return (self.latency + max(first.data["offset"], 0), first) if first else None


def performances(record: Record) -> list[OrderRecord]:
    found: dict[int, OrderRecord] = {}
    scene: dict[str, dict[int, Mapping[str, Any]]] = {"crew": {}, "channel": {}}
    for event in record.events:
        noun, _, verb = event.kind.partition(".")
        if noun in scene:
            key = event.data["crew" if noun == "crew" else "id"]
            scene[noun][key] = event.data
            if verb in {"released", "removed", "voided"}:
                del scene[noun][key]
        elif event.kind == kinds.ORDER_PLACED:
            lanes = {output["output"]: Lane(output) for output in event.data["outputs"]}
            crews, channels = (list(present.values()) for present in scene.values())
            version = record.versions.get(event.data["version"])
            found[event.data["order"]] = OrderRecord(len(found) + 1, event, version, crews, channels, lanes)
        elif noun in {"order", "output", "step"} and (performance := found.get(event.data["order"])):
            _follow(performance, event)
    return list(found.values())


def _follow(performance: OrderRecord, event: RecordedEvent) -> None:
    lane = performance.lanes.get(event.data.get("output", 0))
    match event.kind:
        case kinds.ORDER_STARTED:
            # With nothing to drive, the timeline counts from the order itself.
            driven = any(lane.data["device"] for lane in performance.lanes.values())
            performance.latency = max(event.data["latency"], 0) if driven else 0
        case kinds.ORDER_STOP_REQUESTED:
            performance.stop = event
        case kinds.ORDER_VOIDED:
            performance.voided = event
        case kinds.ORDER_TAKEN_OVER:
            performance.takeovers.append(event)
        case kinds.ORDER_FINISHED | kinds.ORDER_MISSED:
            performance.ended = event
        case kinds.OUTPUT_JOINED:
            performance.lanes[event.data["output"]] = Lane(event.data, joined=event)
        case kinds.OUTPUT_WAITING | kinds.OUTPUT_SHIFTED if lane:
            lane.delays.append(event)
        case _ if lane and event.kind.startswith("step."):
            lane.steps.append(event)


def _was_cut(step: RecordedEvent) -> bool:
    """A cue that Stop cut off had been going out until then."""
    return step.kind == kinds.STEP_STOPPED and step.data["kind"] == "channel" and step.data["seconds"] > 0


def _covered(pieces: Sequence[Mapping[str, Any]]) -> float:
    total = 0.0
    reach = float("-inf")
    for start, end in sorted((piece["offset"], piece["offset"] + piece["seconds"]) for piece in pieces):
        total = total + max(end - max(start, reach), 0)
        reach = max(reach, end)
    return total
