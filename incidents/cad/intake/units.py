"""CAD's units. One is on the incident, and so in its signals and roll calls, from on scene until cleared."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from evacportal.agencies.models import Unit, UnitKind
from evacportal.common.errors import Refusal
from incidents import actions, kinds
from incidents.cad.intake.memory import Heard, Memory, may_replace
from incidents.cad.intake.messages import UnitReport, UnitStatus, key_of
from incidents.cad.intake.turn import BY_HAND, Turn
from incidents.cad.models import CadUnit
from incidents.models import Crew

MAX_UNITS = 1000
# The roster knows these better than CAD does, and `kind` decides whose horn sounds.
_ONLY_FOR_OUTSIDERS = ("name", "home", "kind")
_STAFFING = ("size", "names", "assignment")


class Units:
    def __init__(self, turn: Turn) -> None:
        self.turn = turn
        self.link = turn.receipt.link
        self.incident = turn.incident

    def apply(self, report: UnitReport) -> None:
        turn = self.turn
        key = key_of(report.number)
        row = self.link.units.select_related("crew__unit").filter(key=key).first()
        if row is None and self.link.units.count() >= MAX_UNITS:
            turn.receipt.held.append(f"{report.number} was not noted. An incident lists {MAX_UNITS} at most.")
            return
        row = row or CadUnit(link=self.link, number=report.number, key=key)
        memory = Memory(row.said)
        of = f"units.{report.number}"
        heard = {name: turn.hear(memory, name, value, of=of) for name, value in report.details.items()}
        status = turn.hear(memory, "status", report.status, at=report.status_at, of=of)
        if status.act or any(found.act for found in heard.values()):
            crew = self._present(row, memory)
            if crew and self.incident.is_open:
                self._update(row, crew, memory, heard)
            if status.act:
                self._move(row, crew, memory, report)
        row.save()

    def _move(self, row: CadUnit, crew: Crew | None, memory: Memory, report: UnitReport) -> None:
        turn = self.turn
        status = UnitStatus(report.status)
        if status is UnitStatus.ON_SCENE:
            why = turn.why_closed() or ("" if crew else self._join(row, memory))
            turn.settle(memory, "status", f"CAD has {row} on scene, but it was not added.", why)
        elif status is UnitStatus.CLEARED and crew and self.incident.is_open:
            why = self._release(crew)
            turn.settle(memory, "status", f"CAD cleared {crew}, but it was not released.", why)
        else:
            memory.hold("status", "")
            if self.incident.is_open:
                summary = f"CAD reports {row} {status.label}."
                turn.note(kinds.CAD_REPORTED, summary, unit_number=row.number, status=status.value)

    def _join(self, row: CadUnit, memory: Memory) -> str:
        unit = self._rostered(row, memory)
        if unit and self._on_scene().filter(unit=unit).exists():
            unit = None  # Another of CAD's numbers has it. Counting a crew twice is safer than not at all.
        names = _STAFFING if unit else (*_ONLY_FOR_OUTSIDERS, *_STAFFING)
        details: dict[str, Any] = {} if unit else {"name": row.number, "kind": UnitKind.OTHER.value}
        details |= {name: memory.value(name) for name in names if memory.value(name) not in ("", None)}
        try:
            row.crew = actions.add_crew(
                self.incident, unit, actor=self.turn.actor, by_hand=BY_HAND, **details
            )
        except Refusal as refusal:
            return refusal.message
        return ""

    def _release(self, crew: Crew) -> str:
        why = self.turn.why_all_must_stay()
        if why:
            return why
        try:
            actions.release_crew(crew, actor=self.turn.actor)
        except Refusal as refusal:
            return refusal.message
        return ""

    def _update(self, row: CadUnit, crew: Crew, memory: Memory, heard: dict[str, Heard]) -> None:
        usual = {"size": crew.unit.crew_size} if crew.unit else {"kind": UnitKind.OTHER, "name": row.number}
        changes = {
            name: memory.value(name)
            for name, found in heard.items()
            if not (crew.unit and name in _ONLY_FOR_OUTSIDERS)
            and may_replace(getattr(crew, name), found, memory.value(name), usual=usual.get(name))
        }
        if "size" in heard and heard["size"].act:
            # A lower head count would make a missing firefighter vanish from the roll call.
            lower = "size" in changes and changes["size"] < (crew.size or 0)
            why = self.turn.why_all_must_stay() if lower else ""
            what = f"CAD gave {crew} a crew of {memory.value('size')}, but it stays at {crew.size}."
            self.turn.settle(memory, "size", what, why)
            if "names" in heard:
                memory.hold("names", what if why and "names" in changes else "")
            if why:
                changes = {name: value for name, value in changes.items() if name not in {"size", "names"}}
        if changes:
            actions.update_crew(crew, actor=self.turn.actor, **changes)

    def _present(self, row: CadUnit, memory: Memory) -> Crew | None:
        """Its crew on scene now, which a dispatcher may have added."""
        if row.crew and not row.crew.released_at:
            return row.crew
        unit = self._rostered(row, memory)
        names = self._names(row, memory)
        home = key_of(memory.value("home") or "")
        free = self._on_scene().exclude(pk__in=self.link.units.exclude(crew=None).values("crew"))
        for crew in free.select_related("unit"):
            named = crew.unit is None and key_of(crew.name) in names and key_of(crew.home) in {"", home}
            if named or (unit and crew.unit == unit):
                cleared = memory.value("status") == UnitStatus.CLEARED
                if cleared and crew.joined_at.timestamp() > memory.time("status"):
                    return None  # It left, and a dispatcher has put it back since.
                row.crew = crew
                return crew
        return None

    def _rostered(self, row: CadUnit, memory: Memory) -> Unit | None:
        """By CAD code; else by name, unless CAD says it is from elsewhere: every town has an Engine 1."""
        for unit in self._roster:
            if key_of(unit.code) == row.key:
                return unit
        home = key_of(memory.value("home") or self.incident.department.slug)
        for unit in self._roster:
            name = key_of(unit.name)
            named = name == row.key or (not unit.code and name in self._names(row, memory))
            if named and home in {key_of(unit.department.slug), key_of(unit.department.name)}:
                return unit
        return None

    def _names(self, row: CadUnit, memory: Memory) -> set[str]:
        return {row.key, key_of(memory.value("name") or row.number)}

    def _on_scene(self) -> QuerySet[Crew]:
        return self.incident.crews.filter(released_at=None)

    @cached_property
    def _roster(self) -> list[Unit]:
        """The department's own units, then those of its guests on this incident."""
        own = self.incident.department_id
        departments = [own, *self.incident.guests.values_list("department", flat=True)]
        units = Unit.objects.filter(department__in=departments).select_related("department")
        return sorted(units, key=lambda unit: unit.department_id != own)
