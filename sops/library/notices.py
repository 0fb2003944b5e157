"""Who is told of what. Notices are queued with the change, and the slow worker mails them."""

from collections.abc import Iterable

from django.db.models import Q
from django.template.defaultfilters import date

from evacportal.agencies.models import Agency, Membership, Role
from sops.models import Notice, Procedure, Review, Version

# Spelled out, because `reverse` would load every view into the slow worker.
READING_PATH = "/library/versions/{}/"
DESK_PATH = "/admin/sops/version/{}/change/"
PROCEDURE_PATH = "/admin/sops/procedure/{}/change/"


def holders(agency: Agency, *roles: Role) -> set[int]:
    """The active people who hold one of the roles in the agency, or in its commission."""
    here = Q(agency=agency.pk) | Q(agency=agency.commission_id or agency.pk)
    rows = Membership.objects.filter(here, role__in=roles, user__is_active=True)
    return set(rows.values_list("user", flat=True))


def queue(user_ids: Iterable[int], key: str, text: str, path: str) -> int:
    """Returns how many of these people had not been told before."""
    untold = set(user_ids) - set(Notice.objects.filter(key=key).values_list("user", flat=True))
    notices = [Notice(user_id=user_id, key=key, text=text, path=path) for user_id in untold]
    Notice.objects.bulk_create(notices, ignore_conflicts=True, batch_size=500)
    return len(notices)


def review_wanted(review: Review) -> None:
    version = review.version
    approvers = holders(version.procedure.agency, Role.APPROVER) - {review.user_id or 0}
    text = f"{review.name} asks you to review {version.label}."
    queue(approvers, f"review:{review.pk}", text, DESK_PATH.format(version.pk))


def review_answered(review: Review) -> None:
    version = review.version
    authors = set(version.authors.values_list("pk", flat=True)) - {review.user_id}
    text = f"{review.name} {review.get_decision_display().lower()} {version.label}."
    authors &= holders(version.procedure.agency, Role.ADMINISTRATOR)
    queue(authors, f"review:{review.pk}", text, DESK_PATH.format(version.pk))


def parent_changed(version: Version, how: str) -> None:
    for variant in version.procedure.variants.select_related("agency"):
        text = f"The commission {how} {version.label}. Check the local variant that {variant.agency} keeps."
        path = PROCEDURE_PATH.format(variant.pk)
        queue(
            holders(variant.agency, Role.ADMINISTRATOR), f"parent:{version.pk}:{how}:{variant.pk}", text, path
        )


def please_read(version: Version, user_ids: Iterable[int], key: str) -> int:
    text = f"Please read and acknowledge {version.label}."
    return queue(user_ids, key, text, READING_PATH.format(version.pk))


def review_due(procedure: Procedure, overdue: bool) -> None:
    tense = "was" if overdue else "is"
    text = f"The review of {procedure} {tense} due on {date(procedure.review_on)}."
    path = PROCEDURE_PATH.format(procedure.pk)
    people = holders(procedure.agency, Role.ADMINISTRATOR)
    queue(people, f"due:{procedure.pk}:{procedure.review_on}:{tense}", text, path)
