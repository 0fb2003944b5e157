"""What a department can perform: the signals and rules of every version in force for it.

Where two versions use one signal key, or both state a rule, the department's own beats its commission's,
and between equals the one that took effect later wins. The losers are kept in `shadowed`, to be shown.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone

from evacportal.agencies.models import Agency
from evacportal.audit import blobs
from evacportal.common import sql
from sops.models import Pronunciation, Version
from sops.signals.spec import Follows, ProcedureSpec, Purpose, Rules, Signal
from sops.signals.tones import recordings_cited

NO_RULES = Rules()
_PROMPTED = (Purpose.MAYDAY_CLEARED, Purpose.MISSING_MEMBER, Purpose.CHANNEL_CHANGE, Purpose.ELAPSED_TIME)
_IN_FORCE = """
    r.agency_id IN (%s) AND (t.performable OR r.parent_id IS NOT NULL)
    AND t.effective_from <= %s AND (t.effective_until IS NULL OR t.effective_until > %s)
"""


@dataclass(frozen=True)
class Offered:
    version_id: int
    content_hash: str
    label: str
    spec: ProcedureSpec
    signal: Signal


@dataclass(frozen=True)
class Playbook:
    signals: tuple[Offered, ...] = ()
    rules: Rules = NO_RULES
    version_ids: tuple[int, ...] = ()
    shadowed: tuple[Offered, ...] = ()
    main_withheld: bool = False  # It is a neighbour's, who does not share the main signal.

    def find(self, key: str) -> Offered | None:
        return next((offered for offered in self.signals if offered.signal.key == key), None)

    @property
    def main(self) -> Offered | None:
        """The evacuation signal on the red button. `merge` puts it first."""
        return None if self.main_withheld else self.for_call(Purpose.EVACUATION)

    def for_call(self, kind: str) -> Offered | None:
        """The signal that goes with declaring a call of this kind."""
        return next((offered for offered in self.signals if offered.signal.purpose == kind), None)

    def button_of(self, offered: Offered) -> str:
        """Where the console has it.

        That is "main", the button for a "mayday" or an "urgent" call, a button of its "own", or the list of
        "more" signals, which the console prompts for when they are due.
        """
        signal = offered.signal
        if offered is self.main:
            return "main"
        if signal.purpose in (Purpose.MAYDAY, Purpose.URGENT) and offered is self.for_call(signal.purpose):
            return signal.purpose.value
        prompted = signal.purpose in _PROMPTED or (
            signal.purpose is Purpose.ROUTINE and signal.follows is not Follows.NOTHING
        )
        return "more" if prompted else "own"


def playbook_for(department: Agency, at: datetime | None = None) -> Playbook:
    at = at or timezone.now()
    owners = [department.pk, department.commission_id or department.pk]
    in_force = sql.select(Version, _IN_FORCE, owners, at, at, related="procedure")
    return merge(binding_among(in_force, department))


def binding_among(in_force: Iterable[Version], department: Agency) -> list[Version]:
    """`performable(Version.objects.binding(...))`, for versions in memory. A test holds the two equal."""
    owners = (department.pk, department.commission_id)
    versions = [version for version in in_force if version.procedure.agency_id in owners]
    varied = {version.procedure.parent_id for version in versions}
    binding = [version for version in versions if version.performable and version.procedure_id not in varied]
    return sorted(
        binding,
        key=lambda version: (
            version.procedure.agency_id == department.pk,
            version.effective_from,
            version.pk,
        ),
        reverse=True,
    )


def playbook_of(version_ids: Iterable[int]) -> Playbook:
    return merge(list(performable(Version.objects.filter(pk__in=list(version_ids)))))


def performable(versions: QuerySet[Version]) -> QuerySet[Version]:
    """Those with signals or rules, the strongest claim first."""
    own_first = F("procedure__agency__commission").asc(nulls_last=True)
    return (
        versions.filter(performable=True)
        .select_related("procedure")
        .defer("words")
        .order_by(own_first, "-effective_from", "-pk")
    )


def merge(versions: list[Version]) -> Playbook:
    signals: dict[str, Offered] = {}
    shadowed = []
    rules: dict[str, Any] = {}
    for version in versions:
        spec = version.spec
        for signal in spec.signals:
            offered = Offered(version.pk, version.content_hash, version.label, spec, _as_meant(signal, spec))
            if signals.setdefault(signal.key, offered) is not offered:
                shadowed.append(offered)
        for field in fields(Rules):
            rule = getattr(spec.rules, field.name)
            if rule:
                rules.setdefault(field.name, rule)
    ids = tuple(version.pk for version in versions)
    main = _main_among(list(signals.values()), shadowed, versions)
    main_first = sorted(signals.values(), key=lambda offered: offered is not main)
    return Playbook(tuple(main_first), Rules(**rules), ids, tuple(shadowed))


def _as_meant(signal: Signal, spec: ProcedureSpec) -> Signal:
    """A signal that the MAYDAY rule broadcasts on clearing is an all-clear, though it was left as routine."""
    clears = spec.rules.mayday and spec.rules.mayday.clear_signal == signal.key
    return (
        replace(signal, purpose=Purpose.MAYDAY_CLEARED)
        if clears and signal.purpose is Purpose.ROUTINE
        else signal
    )


def _main_among(signals: list[Offered], shadowed: list[Offered], versions: list[Version]) -> Offered | None:
    """One that is chosen as main; failing that the gravest. Then the strongest agency's, from its oldest
    procedure, so that a newer procedure never takes the red button merely by being newer."""
    procedures = {version.pk: version.procedure for version in versions}
    agencies = [version.procedure.agency_id for version in versions]

    def precedence(offered: Offered) -> tuple[bool, int, int, int]:
        procedure = procedures[offered.version_id]
        # One that hides another with its key takes that one's place.
        hidden = [procedures[one.version_id] for one in shadowed if one.signal.key == offered.signal.key]
        gravity = 0 if offered.signal.main else offered.signal.level.rank
        age = min(one.parent_id or one.pk for one in (procedure, *hidden))
        return not offered.signal.main, -gravity, agencies.index(procedure.agency_id), age

    evacuations = [offered for offered in signals if offered.signal.purpose is Purpose.EVACUATION]
    return min(evacuations, key=precedence, default=None)


def pronunciations_for(department: Agency) -> dict[str, str]:
    rows = Pronunciation.objects.filter(agency__in=[department.pk, department.commission_id or department.pk])
    own_last = sorted(rows, key=lambda row: row.agency_id == department.pk)
    return dict({row.written.casefold(): (row.written, row.spoken) for row in own_last}.values())


def recordings_for(spec: ProcedureSpec) -> dict[str, bytes]:
    return blobs.load_all(recordings_cited(spec))
