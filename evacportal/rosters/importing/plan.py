"""What importing a file would change. Nothing here writes."""

import copy
import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from evacportal.agencies.models import Agency, Member, Unit, UnitKind
from evacportal.rosters.importing.columns import LAYOUTS, UNITS, Layout, kind_in
from evacportal.rosters.importing.pacing import giving_way
from evacportal.rosters.importing.rows import RosterRow, read_rows
from evacportal.rosters.importing.tables import read_table
from evacportal.rosters.validation import faults_of

# A word processor, or a phone's keyboard, puts these in place of what was typed.
_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--")


@dataclass(frozen=True)
class Change:
    """One row of the file. `before` is None for a unit or member that is new."""

    row: int
    entry: Unit | Member
    before: dict[str, Any] | None
    after: dict[str, Any]


@dataclass
class Plan:
    department: Agency
    layout: Layout
    sha256: str
    changes: list[Change] = field(default_factory=list)
    faults: dict[int, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unchanged: int = 0

    @property
    def added(self) -> int:
        return sum(change.before is None for change in self.changes)

    @property
    def changed(self) -> int:
        return len(self.changes) - self.added

    @property
    def fingerprint(self) -> str:
        changes = [(change.entry.pk, change.before, change.after) for change in self.changes]
        return hashlib.sha256(repr((self.department.pk, changes)).encode()).hexdigest()


def plan_import(department: Agency, kind: str, content: bytes) -> Plan:
    layout = LAYOUTS[kind]
    rows, notes = read_rows(read_table(content, layout), layout)
    plan = Plan(department, layout, hashlib.sha256(content).hexdigest())
    plan.notes = notes
    _check_department(rows, plan)
    rows = _without_repeats(rows, plan)
    units = list(Unit.objects.filter(department=department.pk))
    if layout is UNITS:
        existing: list[Any] = units
        matches = _match_units(rows, units)
    else:
        existing = list(Member.objects.filter(department=department.pk).select_related("unit"))
        _find_units(rows, units)
        matches = _match_members(rows, existing, plan)
    entries = [_entry(row, matches.get(row.number), plan) for row in giving_way(rows)]
    matched = {entry.pk for entry in matches.values()}
    left = [entry for entry in existing if entry.pk not in matched]
    _check_unique(rows, entries, left, layout)
    plan.faults = {row.number: row.faults for row in rows if row.faults}
    if left and not plan.faults:
        plan.notes.append(f"Not in the file, and left as they are: {len(left)} of the {layout.noun}s.")
    return plan


def _check_department(rows: list[RosterRow], plan: Plan) -> None:
    """A county's file must not put every department's people on one roster."""
    named = [row.values.pop("department", "") for row in rows]
    own = {"", plan.department.name.casefold(), plan.department.slug.casefold()}
    spellings = {name.casefold() for name in named if name}
    if len(spellings) == 1 and not spellings <= own:
        plan.notes.append(f"The file names the department {max(named)}. This goes into {plan.department}.")
    elif len(spellings) > 1:
        for row, name in zip(rows, named, strict=True):
            if name.casefold() not in own:
                row.faults.append(f"It is for {name[:60]}. Import one department at a time.")


def _without_repeats(rows: list[RosterRow], plan: Plan) -> list[RosterRow]:
    first: dict[str, RosterRow] = {}
    for row in rows:
        # With no ID, two rows that are alike may be two people. That is for `_check_unique` to raise.
        sure = not row.faults and (plan.layout is UNITS or "badge" in row.values)
        earlier = first.setdefault(repr(row.values) if sure else str(row.number), row)
        if earlier is not row:
            plan.notes.append(f"Row {row.number} repeats row {earlier.number}, and is passed over.")
    return list(first.values())


def _folded(name: str) -> str:
    return name.casefold().translate(_TYPOGRAPHY)


def _match_units(rows: list[RosterRow], units: list[Unit]) -> dict[int, Any]:
    """By name; failing that by CAD code, which renames the unit if the file has names."""
    matches: dict[int, Any] = {}
    for key in ("name", "code"):
        taken = {unit.pk for unit in matches.values()}
        free = {_folded(getattr(unit, key)): unit for unit in units if unit.pk not in taken}
        for row in rows:
            wanted = _folded(row.values.get(key, ""))
            if wanted and wanted in free and row.number not in matches:
                unit = matches[row.number] = free.pop(wanted)
                if row.named_by_code:
                    row.values["name"] = unit.name
    return matches


def _match_members(rows: list[RosterRow], members: list[Member], plan: Plan) -> dict[int, Any]:
    """By ID; failing that by name, unless the two IDs show that they are different people."""
    by_badge = {member.badge.casefold(): member for member in members if member.badge}
    matches = {
        row.number: by_badge.pop(badge)
        for row in rows
        if (badge := row.values.get("badge", "").casefold()) in by_badge
    }
    by_name = defaultdict(list)
    for member in members:
        if not member.badge or member.badge.casefold() in by_badge:
            by_name[_folded(member.name)].append(member)
    for row in (row for row in rows if row.number not in matches):
        badge = row.values.get("badge", "")
        namesakes = by_name[_folded(row.values["name"])]
        alike = [one for one in namesakes if one.badge.lstrip("0") == badge.lstrip("0")] or [
            one for one in namesakes if not (badge and one.badge)
        ]
        if len(alike) > 1:
            row.faults.append(f"{len(alike)} members have this name. Give the ID.")
        elif alike:
            member = matches[row.number] = alike[0]
            namesakes.remove(member)
            if badge and len(badge) < len(member.badge):
                row.values["badge"] = member.badge
                plan.notes.append(
                    f"Row {row.number}: the ID {badge} has lost its zeros; {member.badge} is kept."
                )
    return matches


def _find_units(rows: list[RosterRow], units: list[Unit]) -> None:
    known = {_folded(getattr(unit, key)): unit for key in ("code", "name") for unit in units}
    for row in (row for row in rows if "unit" in row.values):
        name = row.values["unit"]
        row.values["unit"] = known.get(_folded(name)) if name else None
        if name and not row.values["unit"]:
            row.faults.append(f"There is no unit “{name[:60]}”. Import the units first, or empty the cell.")


def _entry(row: RosterRow, stored: Any, plan: Plan) -> Unit | Member:
    layout = plan.layout
    entry = copy.copy(stored) if stored else layout.model(department_id=plan.department.pk)
    if not stored and layout is UNITS:
        entry.kind = kind_in(row.values["name"]) or UnitKind.OTHER.value
    for name, value in row.values.items():
        setattr(entry, name, value)
    for name, messages in faults_of(entry, without=() if entry.name else ("name",)).items():
        row.faults.append(f"{layout.heading(name)} “{str(getattr(entry, name))[:60]}”: {' '.join(messages)}")
    before = layout.facts(stored) if stored else None
    after = layout.facts(entry)
    if before == after:
        plan.unchanged += 1
    else:
        plan.changes.append(Change(row.number, entry, before, after))
    return entry


def _check_unique(rows: list[RosterRow], entries: list[Any], left: list[Any], layout: Layout) -> None:
    for key in ("name", "code") if layout is UNITS else ("badge",):
        holders = {getattr(entry, key).casefold(): str(entry) for entry in left}
        for row, entry in zip(rows, entries, strict=True):
            value = getattr(entry, key)
            place = f"row {row.number}"
            if value and (holder := holders.setdefault(value.casefold(), place)) != place:
                row.faults.append(f"{layout.heading(key)} “{value[:60]}” is also that of {holder}.")
    if layout is not UNITS:
        unnumbered: dict[str, int] = {}
        for row in (row for row in rows if row.values["name"] and "badge" not in row.values):
            first = unnumbered.setdefault(row.values["name"].casefold(), row.number)
            if first != row.number:
                row.faults.append(f"Row {first} has the same name. If they are two people, give each an ID.")
