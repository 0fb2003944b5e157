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
    versions = list(
        in_force.filter(Q(performable=True) | Q(procedure__parent__isnull=False))
        .select_related("procedure")
        .defer("words")
    )
    found = []
    for department in Agency.objects.filter(commission=commission_id):
        binding = playbook.binding_among(versions, department)
        book = playbook.merge(binding)
        if user.holds(department.pk):
            found.append(Neighbour(department, book, True))
            continue
        shared = {version.pk for version in binding if version.procedure.share_signals}
        signals = tuple(offered for offered in book.signals if offered.version_id in shared)
        if signals:
            withheld = book.main not in signals
            found.append(Neighbour(department, playbook.Playbook(signals, main_withheld=withheld), False))
    return found


def conflicts(found: list[Neighbour]) -> list[comparison.Conflict]:
    names = [each.department.name for each in found]
    books = {
        name if names.count(name) == 1 else f"{name} ({each.department.slug})": each.book
        for name, each in zip(names, found, strict=True)
    }
    signals = {
        name: [(offered.spec, offered.signal) for offered in book.signals] for name, book in books.items()
    }
    return comparison.conflicts(signals, [name for name, book in books.items() if book.main_withheld])
