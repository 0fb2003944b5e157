"""The signals of a commission's departments, side by side, as far as one person may see them."""

from dataclasses import dataclass

from django.db.models import Q

from evacportal.agencies.models import Agency, User
from sops.library import comparison, playbook
from sops.models import Version


@dataclass(frozen=True)
class Neighbour:
    department: Agency
    book: playbook.Playbook
    own: bool  # The person holds a role here. Otherwise they see only what it shares.


def neighbours(commission_id: int, user: User) -> list[Neighbour]:
    in_force = Version.objects.in_force().filter(
        Q(procedure__agency=commission_id) | Q(procedure__agency__commission=commission_id)
    )
    varied = set(
        in_force.filter(procedure__parent__isnull=False).values_list("procedure__agency", "procedure__parent")
    )
    versions = playbook.performable(in_force.select_related("procedure"))
    found = []
    for department in Agency.objects.filter(commission=commission_id):
        binding = [
            version
            for version in versions
            if version.procedure.agency_id in (department.pk, commission_id)
            and (department.pk, version.procedure_id) not in varied
        ]
        book = playbook.merge(binding)
        if user.holds(department.pk):
            found.append(Neighbour(department, book, True))
            continue
        shared = {version.pk for version in binding if version.procedure.share_signals}
        signals = tuple(offered for offered in book.signals if offered.version_id in shared)
        if signals:
            found.append(Neighbour(department, playbook.Playbook(signals), False))
    return found


def conflicts(found: list[Neighbour]) -> list[comparison.Conflict]:
    names = [each.department.name for each in found]
    return comparison.conflicts(
        {
            name if names.count(name) == 1 else f"{name} ({each.department.slug})": [
                (offered.spec, offered.signal) for offered in each.book.signals
            ]
            for name, each in zip(names, found, strict=True)
        }
    )
