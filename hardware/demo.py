"""Simulated devices, for the demo."""

from collections.abc import Iterable

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Department, Unit
from hardware.actions import add_simulated
from hardware.models import Channel, Horn
from hardware.simulators import client, host


def equip(
    department: Department, units: Iterable[Unit], channel_names: Iterable[str]
) -> tuple[list[Horn], list[Channel]]:
    """Give each unit a simulated horn, and the department these channels. Doing it again adds nothing."""
    horns = [
        unit.horns.filter(simulated=True).first()
        or add_simulated(Horn(unit=unit, driver="waveshare"), actor=SYSTEM, framing=("rtu", "tcp")[index % 2])
        for index, unit in enumerate(units)
    ]
    channels = [
        department.channels.filter(name=name).first()
        or add_simulated(Channel(department=department, name=name, driver="rtp"), actor=SYSTEM, lead_in_ms=0)
        for name in channel_names
    ]
    return horns, channels


def simulators_ready() -> bool:
    return client.running() >= host.simulated_devices().keys()
