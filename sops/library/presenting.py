"""Versions as people see them: on the library's pages, in admin and in the API."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.safestring import SafeString

from evacportal.agencies.models import Agency, User
from sops.library import comparison, numbering, playbook, prose
from sops.models import Status, Version
from sops.signals import advice, assumptions, chart, describe, offers
from sops.signals.compiler import compile_signal
from sops.signals.spec import ProcedureSpec, Purpose, Signal
from sops.signals.wording import SAMPLE_FACTS

Advice = advice.Advice
in_number_order = numbering.in_number_order


@dataclass(frozen=True)
class Shown:
    """One signal, ready for a page."""

    version_id: int | None
    signal: Signal
    lines: list[describe.Line]
    chart: SafeString

    @property
    def life_safety(self) -> bool:
        return self.signal.purpose in (Purpose.EVACUATION, Purpose.MAYDAY)


@dataclass(frozen=True)
class Compared:
    old: Version
    new: Version
    changes: list[comparison.Change]
    redline: list[comparison.Span]
    timelines: list[tuple[Shown | None, Shown | None]]

    @property
    def text_changed(self) -> bool:
        return any(span.kind != "same" for span in self.redline)


def seconds_of(signal: Signal) -> float:
    return compile_signal(signal, SAMPLE_FACTS).seconds


def shown(version_id: int | None, spec: ProcedureSpec, signal: Signal, scale: float | None = None) -> Shown:
    picture = chart.svg(compile_signal(signal, SAMPLE_FACTS), title=signal.name, seconds=scale)
    lines = describe.signal(spec, signal)
    assumed = "; ".join(assumptions.marks(signal).values())
    if assumed:
        lines.append(describe.Line("Assumed", f"Not yet confirmed by an approver: {assumed}."))
    return Shown(version_id, signal, lines, picture)


def rules_of(spec: ProcedureSpec) -> list[dict[str, Any]]:
    """Each has a `label`, and `text` or the numbered `steps` of a checklist."""
    lists = describe.checklists(spec.rules)
    return [
        {"label": line.label, "steps": lists[line.label]} if line.label in lists else asdict(line)
        for line in describe.rules(spec.rules)
    ]


def signals_of(version: Version) -> list[Shown]:
    return [shown(version.pk, version.spec, signal) for signal in version.spec.signals]


def changes(old: Version, new: Version) -> list[comparison.Change]:
    before = old.content.attachments
    after = new.content.attachments
    files = [f"removed: {each.name}" for each in before if each not in after]
    files += [f"added: {each.name}" for each in after if each not in before]
    return comparison.changes(old.spec, new.spec) + [comparison.Change("Attachments", text) for text in files]


def compared(old: Version, new: Version) -> Compared:
    found = changes(old, new)
    timelines = []
    for key in dict.fromkeys(change.signal_key for change in found if change.signal_key):
        pair = [(v, next((s for s in v.spec.signals if s.key == key), None)) for v in (old, new)]
        scale = max(seconds_of(signal) for _, signal in pair if signal)
        was, now = (shown(v.pk, v.spec, signal, scale) if signal else None for v, signal in pair)
        timelines.append((was, now))
    return Compared(old, new, found, prose.redline(old.spec.text, new.spec.text), timelines)


def checks(version: Version) -> list[Advice]:
    """The advice on its content, and where it would clash with another procedure in force."""
    found = advice.check(version.spec)
    found += [Advice("text_disagrees", message) for message in offers.disagreements(version.spec)]
    found += [Advice("text_disagrees", message) for message in no_longer_in_text(version)]
    if version.performable:
        procedure = version.procedure
        others = Version.objects.binding(procedure.agency).exclude(
            procedure__in=[procedure.pk, procedure.parent_id or 0]
        )
        found += [clash for other in playbook.performable(others) for clash in _clashes(version.spec, other)]
        # Only an open version: those who read it hold their role in every department that this names.
        if version.is_open and procedure.agency.is_commission:
            found += _overridden(version)
    return found


def no_longer_in_text(version: Version) -> list[str]:
    if not version.performable:
        return []
    issued = Version.objects.issued_and_kept().filter(procedure=version.procedure_id)
    earlier = issued.filter(pk__lt=version.pk).order_by("pk").last()
    return list(offers.dropped(earlier.spec.text, version.spec)) if earlier else []


def signals_beside(version: Version) -> list[Signal]:
    """Those of the other procedures in force on any console that this one would reach."""
    procedure = version.procedure
    agency = procedure.agency
    owners = [agency.pk, agency.commission_id or agency.pk, *agency.departments.values_list("pk", flat=True)]
    others = Version.objects.in_force().filter(procedure__agency__in=owners, performable=True)
    family = procedure.parent_id or procedure.pk
    others = others.exclude(procedure=family).exclude(procedure__parent=family)
    return [signal for other in others for signal in other.spec.signals]


def _overridden(version: Version) -> Iterator[Advice]:
    """Where a department's own procedure would win over this one of its commission's."""
    spec = version.spec
    procedure = version.procedure
    own = Version.objects.in_force().filter(procedure__agency__commission=procedure.agency_id)
    others = list(
        playbook.performable(own.exclude(procedure__parent=procedure)).select_related("procedure__agency")
    )

    def where(versions: Iterable[Version]) -> str:
        return describe.listed(sorted({other.procedure.agency.name for other in versions}))

    for signal in spec.signals:
        names = where(o for o in others if any(theirs.key == signal.key for theirs in o.spec.signals))
        if names:
            message = (
                f"{signal.name} will not be offered in {names}, whose own signal has the key “{signal.key}”."
            )
            yield Advice("key_in_use", message, signal.key)
    names = where(other for other in others if describe.differing_rules(spec.rules, other.spec.rules))
    if names:
        yield Advice("rule_in_use", f"Some of these rules will not apply in {names}, whose own rules differ.")


def _clashes(spec: ProcedureSpec, other: Version) -> Iterator[Advice]:
    outcome = "The console follows one: a department's own before the commission's, then the later in force."
    keys = {signal.key for signal in spec.signals}
    for key in (signal.key for signal in other.spec.signals if signal.key in keys):
        message = f"{other.label} is in force and also has a signal with the key “{key}”. {outcome}"
        yield Advice("key_in_use", message, key)
    differing = describe.differing_rules(spec.rules, other.spec.rules)
    if differing:
        message = f"{other.label} is in force and has other rules for {describe.listed(differing)}. {outcome}"
        yield Advice("rule_in_use", message)


def applying_to(user: User, agencies: Sequence[Agency], at: datetime | None = None) -> Any:
    """The versions that bind one or more of these agencies."""
    in_force = Version.objects.readable_by(user).in_force(at or timezone.now())
    variants = in_force.filter(procedure__agency__in=agencies, procedure__parent__isnull=False)
    kept = list(
        variants.values_list("procedure__parent", "procedure__agency", "procedure__agency__commission")
    )
    replaced = {
        parent
        for parent, _, commission in kept
        if all(
            (parent, agency.pk, commission) in kept
            for agency in agencies
            if commission in (agency.pk, agency.commission_id)
        )
    }
    owners = {agency.pk for agency in agencies} | {agency.commission_id or agency.pk for agency in agencies}
    return in_force.filter(procedure__agency__in=owners).exclude(procedure__in=replaced)


def related(version: Version, user: User) -> list[tuple[str, Version | None]]:
    """Each related procedure, with its version in force where the first words are its number."""
    words = {
        entry: [entry, *entry.split()[:2], " ".join(entry.split()[:2])] for entry in version.spec.related
    }
    agency = version.procedure.agency
    named = Q(number__in={word for each in words.values() for word in each})
    found = {v.number: v for v in Version.objects.readable_by(user).binding(agency).filter(named).listed()}
    return [(entry, next((found[w] for w in each if w in found), None)) for entry, each in words.items()]


@lru_cache(maxsize=8192)
def tone_of(status: str) -> str:
    """The kind of badge that a status wears."""
    waiting = (Status.IN_REVIEW, Status.APPROVED, Status.SCHEDULED)
    return "good" if status == Status.IN_FORCE else "info" if status in waiting else ""
