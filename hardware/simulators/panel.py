"""The simulated devices that a user may watch."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from evacportal.agencies.models import User
from hardware.actions import BREAKS_SIMULATORS
from hardware.models import Channel, Horn
from hardware.simulators.base import Fault

FAULTS = {
    Fault.NONE: "Working",
    Fault.REFUSE: "Unplugged",
    Fault.HANG: "Hangs",
    Fault.LATE: "Answers late",
    Fault.GARBAGE: "Answers garbage",
}


@dataclass
class Group:
    department: Any
    may_break: bool
    horns: list[Horn] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)


def groups_for(
    user: User,
    department_id: int | None = None,
    unit_ids: Iterable[int] | None = None,
    channel_ids: Iterable[int] | None = None,
) -> list[Group]:
    horns = Horn.objects.visible_to(user).filter(simulated=True).select_related("unit__department")
    channels = Channel.objects.visible_to(user).filter(simulated=True).select_related("department")
    if department_id is not None:
        horns = horns.filter(unit__department=department_id)
        channels = channels.filter(department=department_id)
    if unit_ids is not None:
        horns = horns.filter(unit__in=unit_ids)
    if channel_ids is not None:
        channels = channels.filter(pk__in=channel_ids)
    groups: dict[int, Group] = {}

    def group_of(department: Any) -> Group:
        return groups.setdefault(
            department.pk, Group(department, user.holds(department.pk, *BREAKS_SIMULATORS))
        )

    for channel in channels:
        group_of(channel.department).channels.append(channel)
    for horn in horns.order_by("unit__name", "pk"):
        group_of(horn.unit.department).horns.append(horn)
    return sorted(groups.values(), key=lambda group: group.department.name)
