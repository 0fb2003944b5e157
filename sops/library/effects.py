"""What issuing, retiring or withdrawing a version would do to each department's console.

Each is worked out by merging the playbooks twice, with the change and without it. So no kind of change can
have an effect that this does not show.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from evacportal.agencies.models import Agency
from evacportal.common.text import counted, local_time
from sops.library import playbook
from sops.library.playbook import Offered, Playbook
from sops.models import State, Version
from sops.signals import advice, consequences, describe

MOST_NAMED = 5
_PLACES = {
    "main": "The red button",
    "mayday": "Sent when a MAYDAY is declared",
    "urgent": "Sent when an urgent call is declared",
    "own": "A button of its own",
    "more": "Prompted when due, and under More signals",
}


@dataclass(frozen=True)
class Button:
    key: str
    name: str
    place: str
    main: bool
    sound: str
    then: str  # What follows it: the PAR, radio silence, a bar on re-entry.
    source: str


@dataclass(frozen=True)
class Caution:
    """Something that a person must confirm. Its `code` stands for exactly these words, whatever the date."""

    kind: str
    text: str
    departments: tuple[int, ...] = ()

    @property
    def code(self) -> str:
        return hashlib.sha256(repr((self.kind, self.text, self.departments)).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class ConsoleChange:
    """For departments whose consoles are alike."""

    departments: str
    at: datetime
    before: list[Button]
    after: list[Button]

    @property
    def rows(self) -> list[tuple[Button | None, Button | None, bool]]:
        """Each button before and after, and whether it is any different."""
        before = {button.key: button for button in self.before}
        after = {button.key: button for button in self.after}
        pairs = [(before.get(key), after.get(key)) for key in after | before]
        return [(old, new, not (old and new) or replace(old, source=new.source) != new) for old, new in pairs]


@dataclass(frozen=True)
class Effect:
    consoles: list[ConsoleChange]
    cautions: list[Caution]


def of_issuing(version: Version, start: datetime) -> Effect:
    """It takes the place of whichever version of its procedure is in force then."""
    versions = _bearing_on(version, start)
    changed = [
        _dated(one, one.effective_from, min(start, one.effective_until or start))
        if one.procedure_id == version.procedure_id
        else one
        for one in versions
    ]
    effect = _effect(version, versions, [*changed, _dated(version, start, None)], start)
    own = [Caution(found.code, found.message) for found in advice.cautions(version.spec)]
    return Effect(effect.consoles, effect.cautions + own)


def of_retiring(version: Version, until: datetime) -> Effect:
    versions = _bearing_on(version, min(until, version.effective_until or until))
    changed = [_dated(one, one.effective_from, until) if one == version else one for one in versions]
    return _effect(version, versions, changed, min(until, version.effective_until or until))


def of_withdrawing(version: Version, predecessor_ends: datetime | None) -> Effect:
    """Against what is scheduled. Its predecessor stays in force, until any retirement it had set aside."""
    start = version.effective_from or version.created_at
    versions = _bearing_on(version, start)
    changed = [
        _dated(one, one.effective_from, predecessor_ends)
        if one.procedure_id == version.procedure_id and one.effective_until == start and not one.retired
        else one
        for one in versions
        if one != version
    ]
    return _effect(version, versions, changed, start)


def overridden(
    version: Version, departments: Sequence[Agency]
) -> Iterator[tuple[Agency, str, Offered | None]]:
    """For a version in force: each department whose console follows another in some part, and how."""
    if not (departments and version.performable):
        return
    now = timezone.now()
    in_force = _in_force(_bearing_on(version, now), now)
    for department in departments:
        book = playbook.merge(playbook.binding_among(in_force, department))
        if version.pk not in book.version_ids:
            continue
        for lost in book.shadowed:
            if lost.version_id == version.pk:
                yield department, f"the signal {lost.signal.name}", book.find(lost.signal.key)
        rules = describe.differing_rules(version.spec.rules, book.rules)
        if rules:
            yield department, f"the rules for {describe.listed(rules)}", None


def _bearing_on(version: Version, since: datetime) -> list[Version]:
    """The issued versions, of any agency that shares a console with this one's, that last until then."""
    agency = version.procedure.agency
    owners = Q(procedure__agency__in=[agency.pk, agency.commission_id or agency.pk])
    versions = Version.objects.filter(
        owners | Q(procedure__agency__commission=agency),
        Q(performable=True) | Q(procedure__parent__isnull=False),
        Q(effective_until=None) | Q(effective_until__gte=since),
        state=State.ISSUED,
    )
    return list(versions.select_related("procedure").defer("words"))


def _dated(version: Version, start: datetime | None, end: datetime | None) -> Version:
    dated = copy(version)
    dated.effective_from = start
    dated.effective_until = end
    return dated


def _in_force(versions: list[Version], at: datetime) -> list[Version]:
    return [
        one
        for one in versions
        if one.effective_from
        and one.effective_from <= at
        and not (one.effective_until and one.effective_until <= at)
    ]


def _effect(version: Version, versions: list[Version], changed: list[Version], start: datetime) -> Effect:
    """Each later date on which another version begins or ends is tried too."""
    agency = version.procedure.agency
    departments = list(agency.departments.all()) or [agency]
    dates = {
        date for one in (*versions, *changed) for date in (one.effective_from, one.effective_until) if date
    }
    consoles = []
    cautions: dict[str, Caution] = {}
    for at in sorted({start, *(date for date in dates if date > start)}):
        for group, before, after in _grouped(departments, _in_force(versions, at), _in_force(changed, at)):
            names = _names(group)
            ids = tuple(department.pk for department in group)
            found = [Caution(kind, f"{names}: {text}", ids) for kind, text in _losses(before, after)]
            new = [caution for caution in found if caution.code not in cautions]
            if at > start:
                when = f"From {local_time(at, agency.zone)}, in "
                cautions |= {caution.code: replace(caution, text=when + caution.text) for caution in new}
            else:
                cautions |= {caution.code: caution for caution in new}
            if new or at == start:
                consoles.append(ConsoleChange(names, at, buttons_of(before), buttons_of(after)))
    return Effect(consoles, list(cautions.values()))


def _grouped(
    departments: list[Agency], before: list[Version], after: list[Version]
) -> Iterator[tuple[list[Agency], Playbook, Playbook]]:
    """Only the departments that the change touches."""
    groups: dict[tuple[tuple[Version, ...], ...], list[Agency]] = {}
    for department in departments:
        binding = tuple(tuple(playbook.binding_among(versions, department)) for versions in (before, after))
        groups.setdefault(binding, []).append(department)
    for (old, new), group in groups.items():
        if old != new:
            yield group, playbook.merge(list(old)), playbook.merge(list(new))


def _names(departments: list[Agency]) -> str:
    names = [department.name for department in departments[:MOST_NAMED]]
    others = len(departments) - MOST_NAMED
    return describe.listed([*names, counted(others, "other")] if others > 0 else names)


def buttons_of(book: Playbook) -> list[Button]:
    return [_button(book, offered) for offered in book.signals]


def _button(book: Playbook, offered: Offered) -> Button:
    signal = offered.signal
    place = book.button_of(offered)
    sound = consequences.sound(offered.spec, signal)
    then = consequences.following(signal, book.rules)
    return Button(signal.key, signal.name, _PLACES[place], place == "main", sound, then, offered.label)


def _losses(before: Playbook, after: Playbook) -> Iterator[tuple[str, str]]:
    if before.main and after.main:
        yield from _main_changes(_button(before, before.main), _button(after, after.main))
    elif before.main:
        yield "main_lost", f"the console loses {before.main.signal.name}, and has no evacuation signal."
    gone = [one for one in before.signals if one is not before.main and not after.find(one.signal.key)]
    if gone:
        yield "signal_lost", f"the console loses {describe.listed([one.signal.name for one in gone])}."
    for name in sorted(_repeated_names(after) - _repeated_names(before)):
        yield (
            "same_name",
            f"more than one button is named {name}. Rename one, so that they can be told apart.",
        )
    hidden_already = {(offered.version_id, offered.signal.key) for offered in before.shadowed}
    for lost in after.shadowed:
        winner = after.find(lost.signal.key)
        if winner and (lost.version_id, lost.signal.key) not in hidden_already:
            yield (
                "unreachable",
                f"{lost.signal.name} of {lost.label} has no button, as {winner.label} also has a signal with "
                f"the key “{lost.signal.key}”. To keep both, give one of them another key.",
            )


def _repeated_names(book: Playbook) -> set[str]:
    names = Counter(offered.signal.name.capitalize() for offered in book.signals)
    return {name for name, count in names.items() if count > 1}


def _main_changes(old: Button, new: Button) -> Iterator[tuple[str, str]]:
    if old.key != new.key:
        yield "main_replaced", f"{new.name} takes the red button from {old.name}. {new.sound} {new.then}"
        return
    parts = [
        (old.name, new.name, "is named"),
        (old.sound, new.sound, "is"),
        (old.then, new.then, "is followed by"),
    ]
    changes = [f"It now {verb}: {now.rstrip('.')}." for was, now, verb in parts if was != now]
    if changes:
        yield "main_changed", f"the main evacuation signal, {old.name}, changes. {' '.join(changes)}"
