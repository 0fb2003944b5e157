"""Who must read a version, and who has."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from evacportal.agencies.models import Agency, Member, Membership
from sops.models import Acknowledgement, Version

HEADER = ("Agency", "Number", "Title", "Version", "Name", "E-mail", "Status", "Acknowledged at")


@dataclass(frozen=True)
class Reader:
    name: str
    email: str
    user_id: int | None  # None for someone on the roster who cannot sign in, and so cannot acknowledge.


@dataclass(frozen=True)
class Group:
    """One version's readers in one agency."""

    version: Version
    agency: Agency
    read: list[tuple[Reader, datetime]]
    outstanding: list[Reader]

    @property
    def total(self) -> int:
        return len(self.read) + len(self.outstanding)

    @property
    def remindable(self) -> set[int]:
        return {reader.user_id for reader in self.outstanding if reader.user_id and reader.email}


def of_version(version: Version, among: Collection[int] | None = None) -> list[Group]:
    """A group for each agency that the version binds, or bound. `among` limits the agencies."""
    owner = version.procedure.agency_id
    when = max(timezone.now(), version.effective_from or timezone.now())
    when = min(when, version.effective_until or when)
    varied = Version.objects.in_force(when).filter(procedure__parent=version.procedure_id)
    agencies = Agency.objects.filter(Q(pk=owner) | Q(commission=owner))
    agencies = agencies.exclude(pk__in=varied.values("procedure__agency"))
    return groups([version], list(agencies if among is None else agencies.filter(pk__in=among)))


def groups(versions: Sequence[Version], agencies: Sequence[Agency]) -> list[Group]:
    people = _people(agencies)
    signed = Acknowledgement.objects.filter(
        version__in=[version.pk for version in versions],
        user__in={reader.user_id for readers in people.values() for reader in readers} - {None},
    )
    times = {(version, user): at for version, user, at in signed.values_list("version", "user", "at")}
    found = []
    for version in versions:
        for agency in agencies:
            states = [(reader, times.get((version.pk, reader.user_id or 0))) for reader in people[agency.pk]]
            read = [(reader, at) for reader, at in states if at]
            found.append(Group(version, agency, read, [reader for reader, at in states if not at]))
    return found


def headcount(agency: Agency) -> int:
    return len(_people([agency])[agency.pk])


def rows(found: Sequence[Group]) -> Iterator[tuple[object, ...]]:
    """For a spreadsheet, under HEADER."""
    for group in found:
        version = group.version
        about = (group.agency.name, version.number, version.title, version.serial)
        for reader in group.outstanding:
            status = "outstanding" if reader.user_id else "outstanding, has no sign-in"
            yield (*about, reader.name, reader.email, status, None)
        for reader, at in group.read:
            yield (*about, reader.name, reader.email, "acknowledged", at.astimezone(group.agency.zone))


def _people(agencies: Sequence[Agency]) -> dict[int, list[Reader]]:
    people: dict[int, dict[object, Reader]] = {agency.pk: {} for agency in agencies}
    holders = Membership.objects.filter(agency__in=agencies, user__is_active=True)
    columns = ("agency", "user", "user__first_name", "user__last_name", "user__username", "user__email")
    for agency, user, first, last, username, email in holders.values_list(*columns):
        people[agency][user] = Reader(f"{first} {last}".strip() or username, email, user)
    commissions = Membership.objects.filter(agency__departments__in=agencies, user__is_active=True)
    staff = set(commissions.values_list("user", flat=True))  # Their role in the commission holds here too.
    roster = Member.objects.filter(department__in=[agency.pk for agency in agencies], active=True)
    for pk, agency, user, name, email in roster.values_list("pk", "department", "user", "name", "email"):
        if user not in people[agency]:
            people[agency]["roster", pk] = Reader(name, email, user if user in staff else None)
    return {
        pk: sorted(held.values(), key=lambda reader: reader.name.casefold()) for pk, held in people.items()
    }
