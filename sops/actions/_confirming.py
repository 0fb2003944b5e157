"""Having a person confirm what a change does to the consoles."""

from collections.abc import Collection, Sequence

from evacportal.agencies.access import Actor
from evacportal.audit.alarms import raise_alarm
from evacportal.common.errors import Conflict
from sops import kinds
from sops.library.effects import Caution

_DISARMING = ("main_lost", "main_replaced")


class Unconfirmed(Conflict):
    code = "unconfirmed"


def require_confirmed(
    cautions: Sequence[Caution], confirmed: Collection[str] | None
) -> list[kinds.CautionData]:
    """Returns what to put on the trail.

    `confirmed` holds the codes of the cautions that were shown and accepted. None is from a program that
    was written before there were any: it goes on, and `warn_if_disarmed` tells the department.
    """
    waiting = [
        caution.text for caution in cautions if confirmed is not None and caution.code not in confirmed
    ]
    if waiting:
        raise Unconfirmed(f"Nothing was done. Confirm this first: {' '.join(waiting)}")
    return [
        {"kind": caution.kind, "text": caution.text, "confirmed": confirmed is not None}
        for caution in cautions
    ]


def warn_if_disarmed(cautions: Sequence[Caution], confirmed: Collection[str], actor: Actor) -> None:
    """The red button is never lost or taken with nobody told."""
    for caution in cautions:
        if caution.kind in _DISARMING and caution.code not in confirmed and actor.kind != "system":
            message = f"{actor.name} made a change whose effect nobody confirmed. {caution.text}"
            for department in caution.departments:
                raise_alarm(department, f"unconfirmed:{caution.code}", message)


def in_summary(cautions: Sequence[kinds.CautionData]) -> str:
    return "".join(
        f" {'Confirmed' if one['confirmed'] else 'Not confirmed'}: {one['text']}" for one in cautions
    )
