"""What CAD sends, and what it is told in return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db import models

from evacportal.agencies.models import Department
from evacportal.common.text import one_line
from incidents.cad.models import CadIncident
from incidents.models import Incident


class IncidentStatus(models.TextChoices):
    OPEN = "open"
    CLOSED = "closed"


class UnitStatus(models.TextChoices):
    DISPATCHED = "dispatched", "dispatched"
    EN_ROUTE = "en_route", "en route"
    ON_SCENE = "on_scene", "on scene"
    CLEARED = "cleared", "cleared"


@dataclass(frozen=True)
class UnitReport:
    """`details` are named as on a crew: name, home, kind, size, names, assignment."""

    number: str
    status: str
    status_at: datetime
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Message:
    """`at` is CAD's time for what it says; `sequence` orders messages that share a time."""

    department: Department
    number: str
    at: datetime
    sequence: int = 0
    status: str = ""
    drill: bool | None = None
    adopt: Incident | None = None
    facts: Mapping[str, str] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    units: tuple[UnitReport, ...] = ()


@dataclass
class Receipt:
    """`held` says what was not done, and why. `stale` names what a newer message had already settled."""

    link: CadIncident
    created: bool = False
    held: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)


def key_of(text: str) -> str:
    """Letter case and spacing do not make another number or name."""
    return one_line(text).casefold()
