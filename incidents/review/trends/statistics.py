"""Figures across departments and months. They come from the tallies, and read no incident or event."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Department, Membership
from incidents import kinds
from incidents.review.access import READERS
from incidents.review.conformance import RULES
from incidents.review.models import CorrectiveAction, Tally
from incidents.review.replay.record import duration
from incidents.review.trends.figures import BANDS
from sops.models import Acknowledgement, Version

MAX_MONTHS = 120
READING_DAYS = 14
INTERVALS = {
    "first_signal": "Order to first signal",
    "par": "PAR, start to complete",
    "mayday_acknowledged": "MAYDAY to acknowledged",
}
HEADER = ("Grouped by", "Group", "Measure", "Value")


@dataclass
class Group:
    """A department, a month, or everything."""

    name: str
    counts: defaultdict[str, float] = field(default_factory=lambda: defaultdict(int))

    def add(self, counts: Mapping[str, float]) -> None:
        own = self.counts
        for key, value in counts.items():
            own[key] += value

    def mean(self, key: str) -> float | None:
        number = self.counts[f"{key}:count"]
        return round(self.counts[f"{key}:sum"] / number, 3) if number else None

    @property
    def measures(self) -> dict[str, float | None]:
        names = ("incidents", "drills", "evacuations", "maydays", "met", "deviated", "no_evidence")
        means = {f"mean_{key}_seconds": self.mean(key) for key in INTERVALS}
        return {**{name: self.counts[name] for name in names}, **means}


@dataclass(frozen=True)
class Statistics:
    total: Group
    departments: list[Group]
    months: list[Group]

    @property
    def deviations(self) -> list[tuple[str, int]]:
        """Each rule with the number of incidents that deviated from it, the commonest first."""
        found = Counter({title: int(self.total.counts[f"rule:{rule}"]) for rule, title in RULES.items()})
        return (+found).most_common()

    def bands(self, key: str) -> list[tuple[str, int]]:
        edges = [duration(edge) for edge in BANDS[key]]
        labels = [
            f"up to {edges[0]}",
            *(f"{low} to {high}" for low, high in pairwise(edges)),
            f"over {edges[-1]}",
        ]
        return [(label, int(self.total.counts[f"{key}:{place}"])) for place, label in enumerate(labels)]

    def rows(self) -> Iterator[tuple[str, str, str, float | None]]:
        """For a spreadsheet, under HEADER."""
        for by, groups in (("all", [self.total]), ("department", self.departments), ("month", self.months)):
            for group in groups:
                standing = () if by == "month" else ("overdue_actions", "overdue_acknowledgements")
                for measure, value in {
                    **group.measures,
                    **{key: group.counts[key] for key in standing},
                }.items():
                    yield by, group.name, measure, value
        for title, number in self.deviations:
            yield "deviation", title, "incidents", number
        for key, title in INTERVALS.items():
            for band, number in self.bands(key):
                yield title.lower(), band, "times", number


def gather(departments: Sequence[Department], first: date, last: date, kind: str = "real") -> Statistics:
    """`kind` says whose figures count: "real", "drills" or "all". Drills held are counted whatever it is."""
    by_department = {department.pk: Group(department.name) for department in departments}
    by_month = {month: Group(f"{month:%b %Y}") for month in months_from(first, last)}
    tallies = Tally.objects.filter(department__in=by_department, month__range=(first, last))
    for department, month, drill, counts in tallies.values_list("department", "month", "drill", "counts"):
        held = {"drills" if drill else "incidents": counts.pop("incidents")}
        if kind == "all" or drill == (kind == "drills"):
            held |= counts
        by_department[department].add(held)
        by_month[month].add(held)
    for name, found in (
        ("overdue_actions", _overdue_actions(departments)),
        ("overdue_acknowledgements", _overdue_acknowledgements(departments)),
    ):
        for department, number in found.items():
            by_department[department].add({name: number})
    total = Group("All")
    for group in by_department.values():
        total.add(group.counts)
    return Statistics(total, list(by_department.values()), list(by_month.values()))


def record_export(departments: Sequence[Department], first: date, last: date, *, actor: Actor) -> None:
    """Once on the commission's trail if the actor's role is there, and otherwise on each department's."""
    agencies = set()
    for department in departments:
        require(actor, department.pk, *READERS)
        above = actor.user and actor.user.holds(department.commission_id or 0, *READERS)
        agencies.add(department.commission_id if above and department.commission_id else department.pk)
    summary = f"Statistics were exported, for {first:%B %Y} to {last:%B %Y}."
    for agency in sorted(agencies):
        with transaction.atomic():
            kinds.EXPORT_MADE.record(agency, actor, summary, {"name": "statistics"})


def months_from(first: date, last: date) -> list[date]:
    numbers = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    return [date(number // 12, number % 12 + 1, 1) for number in numbers]


def _overdue_actions(departments: Sequence[Department]) -> Counter[int]:
    today = {department.pk: timezone.localdate(timezone=department.zone) for department in departments}
    late = CorrectiveAction.objects.filter(done_at=None, due_on__lt=max(today.values(), default=date.min))
    return Counter(
        department
        for department, due_on in late.order_by().values_list("incident__department", "due_on")
        if due_on < today.get(department, date.min)
    )


def _overdue_acknowledgements(departments: Sequence[Department]) -> dict[int, int]:
    """Of people who can sign in, and versions that have been in force for READING_DAYS."""
    ids = [department.pk for department in departments]
    owners = {*ids, *(department.commission_id for department in departments)}
    versions = defaultdict(list)
    replaced = set()
    rows = Version.objects.in_force().filter(procedure__agency__in=owners)
    for pk, procedure, agency, parent, since in rows.values_list(
        "pk", "procedure", "procedure__agency", "procedure__parent", "effective_from"
    ):
        replaced.add((agency, parent))
        if since and since < timezone.now() - timedelta(days=READING_DAYS):
            versions[agency].append((pk, procedure))
    if not versions:
        return {}
    # Sets, and not a join: SQLite would try every department for every acknowledgement.
    members = Membership.objects.filter(agency__in=ids, user__is_active=True)
    signed = Acknowledgement.objects.filter(version__in=[pk for own in versions.values() for pk, _ in own])
    people = _users_by(members.values_list("agency", "user"))
    read = _users_by(signed.values_list("version", "user"))
    return {
        department.pk: sum(
            len(people[department.pk] - read[pk])
            for pk, procedure in (*versions[department.pk], *versions[department.commission_id or 0])
            if (department.pk, procedure) not in replaced
        )
        for department in departments
    }


def _users_by(pairs: Iterable[tuple[int, int]]) -> defaultdict[int, set[int]]:
    found = defaultdict(set)
    for key, user in pairs:
        found[key].add(user)
    return found
