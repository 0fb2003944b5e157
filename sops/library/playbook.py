"""What a department can perform: the signals and rules of every version in force for it.

Where two versions use one signal key, or both state a rule, the department's own beats its commission's,
and between equals the one that took effect later wins. The losers are kept in `shadowed`, to be shown.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone

from evacportal.agencies.models import Agency
from evacportal.audit import blobs
from evacportal.common import sql
from sops.models import Pronunciation, Version
from sops.signals.spec import ProcedureSpec, Rules, Signal
from sops.signals.tones import recordings_cited

NO_RULES = Rules()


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

    def find(self, key: str) -> Offered | None:
        return next((offered for offered in self.signals if offered.signal.key == key), None)


def playbook_for(department: Agency, at: datetime | None = None) -> Playbook:
    at = at or timezone.now()
    own = department.pk
    owners = [own, department.commission_id or own]
    return merge(sql.select(Version, _BINDING, owners, at, at, own, at, at, own, related="procedure"))


# `performable(Version.objects.binding(...))` in SQL, since every order asks. A test holds the two equal.
_BINDING = """
    t.performable AND r.agency_id IN (%s)
    AND t.effective_from <= %s AND (t.effective_until IS NULL OR t.effective_until > %s)
    AND NOT EXISTS (
        SELECT 1 FROM sops_procedure variant JOIN sops_version v ON v.procedure_id = variant.id
        WHERE variant.parent_id = r.id AND variant.agency_id = %s
        AND v.effective_from <= %s AND (v.effective_until IS NULL OR v.effective_until > %s)
    )
    ORDER BY r.agency_id = %s DESC, t.effective_from DESC, t.id DESC
"""


def playbook_of(version_ids: Iterable[int]) -> Playbook:
    return merge(list(performable(Version.objects.filter(pk__in=list(version_ids)))))


def performable(versions: QuerySet[Version]) -> QuerySet[Version]:
    """Those with signals or rules, the strongest claim first."""
    own_first = F("procedure__agency__commission").asc(nulls_last=True)
    return versions.filter(performable=True).defer("words").order_by(own_first, "-effective_from", "-pk")


def merge(versions: list[Version]) -> Playbook:
    signals: dict[str, Offered] = {}
    shadowed = []
    rules: dict[str, Any] = {}
    for version in versions:
        spec = version.spec
        for signal in spec.signals:
            offered = Offered(version.pk, version.content_hash, version.label, spec, signal)
            if signals.setdefault(signal.key, offered) is not offered:
                shadowed.append(offered)
        for field in fields(Rules):
            rule = getattr(spec.rules, field.name)
            if rule:
                rules.setdefault(field.name, rule)
    ids = tuple(version.pk for version in versions)
    return Playbook(tuple(signals.values()), Rules(**rules), ids, tuple(shadowed))


def pronunciations_for(department: Agency) -> dict[str, str]:
    rows = Pronunciation.objects.filter(agency__in=[department.pk, department.commission_id or department.pk])
    own_last = sorted(rows, key=lambda row: row.agency_id == department.pk)
    return dict({row.written.casefold(): (row.written, row.spoken) for row in own_last}.values())


def recordings_for(spec: ProcedureSpec) -> dict[str, bytes]:
    return blobs.load_all(recordings_cited(spec))
