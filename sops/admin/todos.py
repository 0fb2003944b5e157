"""What the library has waiting, for admin's first page."""

from collections.abc import Iterator

from django.http import HttpRequest
from django.template.defaultfilters import date
from django.urls import reverse

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Role
from evacportal.common.todos import Todo
from sops.admin.base import desk_path
from sops.models import Procedure, State, Version

MOST = 5


def todos(request: HttpRequest) -> Iterator[Todo]:
    user = user_of(request)
    for role, state, verb in (
        (Role.APPROVER, State.IN_REVIEW, "Review"),
        (Role.ADMINISTRATOR, State.APPROVED, "Issue"),
        (Role.ADMINISTRATOR, State.DRAFT, "Finish"),
    ):
        waiting = list(
            Version.objects.visible_to(user, role).filter(state=state).listed().order_by("-pk")[: MOST + 1]
        )
        for version in waiting[:MOST]:
            yield Todo(f"{verb} {version.label} ({version.procedure.agency})", desk_path(version))
        if len(waiting) > MOST:
            yield Todo(
                f"More to {verb.lower()}", reverse("admin:sops_version_changelist") + f"?status={state}"
            )
    mine = Procedure.objects.visible_to(user, Role.ADMINISTRATOR).select_related("agency")
    for variant in mine.behind_parent()[:MOST]:
        text = f"The commission has changed {variant}. Check the variant that {variant.agency} keeps"
        yield Todo(text, _page(variant), warning=True)
    for procedure in mine.due_for_review().order_by("review_on")[:MOST]:
        tense = "was" if procedure.review_is_overdue else "is"
        text = f"The review of {procedure} {tense} due on {date(procedure.review_on)}"
        yield Todo(text, _page(procedure), warning=True)


def _page(procedure: Procedure) -> str:
    return reverse("admin:sops_procedure_change", args=[procedure.pk])
