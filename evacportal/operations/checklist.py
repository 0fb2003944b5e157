"""From an empty installation to a first drill. Each step is ticked by the data, never by a person."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef
from django.utils import timezone

from evacportal.agencies.models import Department, Membership, Role, User
from evacportal.operations import scheduler
from evacportal.operations.models import Installation
from hardware.models import Channel, Horn
from incidents import readiness
from incidents.models import Incident
from sops.library.playbook import playbook_for

BACKUP_DAYS = 7


@dataclass(frozen=True)
class Link:
    label: str
    route: str


@dataclass(frozen=True)
class SetupTask:
    title: str
    advice: str
    links: tuple[Link, ...] = ()
    optional: bool = False
    done: bool = False


STEPS = {
    "department": SetupTask(
        "Add the department",
        "Incidents, units and equipment all belong to a department of the commission.",
        (Link("Add a department", "admin:agencies_department_add"),),
    ),
    "units": SetupTask(
        "List its units",
        "The engines, ladders and ambulances that answer a roll call.",
        (Link("Import a roster", "rosters:import"), Link("Add a unit", "admin:agencies_unit_add")),
    ),
    "people": SetupTask(
        "Name an approver and a dispatcher",
        "An approver signs off each procedure, and a dispatcher starts its signals. To try the portal alone, "
        "give yourself both roles and let an author approve alone in the department's settings.",
        (
            Link("Invite a person", "admin:accounts_invitation_add"),
            Link("Give a role", "admin:agencies_membership_add"),
        ),
    ),
    "procedure": SetupTask(
        "Put an evacuation procedure in force",
        "Start from an example or your own document, then have it approved and published.",
        (Link("Open the procedures", "admin:sops_procedure_changelist"),),
    ),
    "outputs": SetupTask(
        "Connect radio channels and horns",
        "With none, the console plays the tones and prompts the dispatcher through each step.",
        (Link("Add a channel", "admin:hardware_channel_add"), Link("Add a horn", "admin:hardware_horn_add")),
        optional=True,
    ),
    "drill": SetupTask(
        "Run a drill",
        "As a dispatcher, open an incident as a drill and order the evacuation. Then read its review.",
        (Link("Open the console", "console:board"),),
    ),
}


def departments_of(user: User) -> Any:
    return Department.objects.visible_to(user, Role.ADMINISTRATOR)


def is_unfinished(user: User) -> bool:
    departments = departments_of(user)
    if settings.DEMO or not user.agency_ids(Role.ADMINISTRATOR):
        return False
    return not departments.exists() or not_yet_drilled(departments).exists()


def not_yet_drilled(departments: Any) -> Any:
    return departments.exclude(Exists(_drills().filter(department=OuterRef("pk"))))


def _drills() -> Any:
    """Drills in which a signal was ordered."""
    incidents = Incident.objects
    return incidents.exclude(drill=incidents.model._meta.get_field("drill").default).filter(
        orders__isnull=False
    )


def steps_for(department: Department | None) -> list[SetupTask]:
    """With no department yet, these show the way ahead."""
    done = _achieved(department) if department else {}
    return [replace(step, done=done.get(key, False)) for key, step in STEPS.items()]


def _achieved(department: Department) -> dict[str, bool]:
    agencies = [department.pk, department.commission_id]
    roles = set(
        Membership.objects.filter(agency__in=agencies, user__is_active=True).values_list("role", flat=True)
    )
    horns = Horn.objects.filter(unit__department=department)
    channels = Channel.objects.filter(department=department)
    return {
        "department": True,
        "units": department.units.exists(),
        "people": {Role.DISPATCHER, Role.APPROVER} <= roles,
        "procedure": bool(playbook_for(department).signals),
        "outputs": horns.exists() or channels.exists(),
        "drill": _drills().filter(department=department).exists(),
    }


def installation_steps() -> list[SetupTask]:
    backed_up = Installation.objects.values_list("backed_up_at", flat=True).first()
    return [
        SetupTask(
            "Workers are running",
            "Without a signal worker nothing sounds. Start the portal with “evacportal serve”.",
            done=readiness.live_workers() > 0 and scheduler.is_running(),
        ),
        SetupTask(
            "The portal is served over HTTPS",
            "Put it behind a reverse proxy, and set EVACPORTAL_URL to the address that people open.",
            done=settings.BASE_URL.startswith("https://"),
        ),
        SetupTask(
            "A mail server is set",
            "Alarms, invitations and password resets go by mail. Set EVACPORTAL_MAIL_HOST.",
            done=settings.MAIL_CONFIGURED,
        ),
        SetupTask(
            f"A backup was made in the last {BACKUP_DAYS} days",
            "Run “evacportal backup” every night, and keep the files on another machine.",
            done=bool(backed_up and timezone.now() - backed_up < timedelta(days=BACKUP_DAYS)),
        ),
    ]
