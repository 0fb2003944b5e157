"""The kinds of event in an agency's trail that concern its horns and channels."""

from typing import Any, NotRequired, TypedDict

from evacportal.audit.trail import Kind


class DeviceData(TypedDict):
    horn: NotRequired[int]
    channel: NotRequired[int]
    name: str


class Settings(DeviceData):
    driver: str
    config: dict[str, Any]
    address: str
    secrets: list[str]
    enabled: bool
    simulated: bool


class Changed(DeviceData):
    before: dict[str, Any]
    after: dict[str, Any]
    secrets_changed: bool


class TestRequested(DeviceData):
    seconds: float


class Tested(DeviceData):
    outcome: str


class FaultSimulated(DeviceData):
    fault: str


# Each by "horn" or "channel".
ADDED = {noun: Kind(f"{noun}.added", Settings) for noun in ("horn", "channel")}
CHANGED = {noun: Kind(f"{noun}.changed", Changed) for noun in ADDED}
DELETED = {noun: Kind(f"{noun}.deleted", Settings) for noun in ADDED}
TEST_REQUESTED = {noun: Kind(f"{noun}.test_requested", TestRequested) for noun in ADDED}
TESTED = {noun: Kind(f"{noun}.tested", Tested) for noun in ADDED}
FAULT_SIMULATED = {"horn": Kind("horn.fault_simulated", FaultSimulated)}
