"""Who may do what in a review. All of it belongs to the incident's own department, and not to its guests."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from evacportal.agencies.access import REVIEW_READERS, Actor, require
from evacportal.agencies.models import Role, User
from evacportal.common.errors import Forbidden
from incidents.models import Incident

READERS = REVIEW_READERS
REVIEWERS = (Role.SAFETY_OFFICER,)
FOLLOWERS_UP = (Role.SAFETY_OFFICER, Role.ADMINISTRATOR)


def incident_for(user: User, pk: Any) -> Incident:
    return row_for(user, Incident.objects.select_related("department"), pk)


def row_for(user: User, rows: QuerySet[Any], pk: Any) -> Any:
    """An incident, or a row that has a `department_id`, for someone who may read its review."""
    row = get_object_or_404(rows.owned_by(user), pk=pk)  # type: ignore[attr-defined]
    require(Actor.person(user), row.department_id, *READERS)
    return row


def require_reader(user: User) -> None:
    if not user.agency_ids(*READERS):
        raise Forbidden("Reviews are for safety officers, administrators and commanders.")
