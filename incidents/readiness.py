"""Would an evacuation work right now? An order is sent whatever the answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from django.conf import settings

from evacportal.agencies.access import STAFF
from evacportal.agencies.models import Department, Unit
from evacportal.audit.alarms import raise_alarm, standing_alarm
from hardware import stuck
from hardware.health import Health, health_of
from hardware.models import Channel, Horn
from incidents.clock import ticks
from incidents.models import Worker
from incidents.orders import timing
from sops.library.playbook import playbook_for
from sops.signals.spec import Purpose
from sops.signals.speech import voices

ROLES = STAFF
LATE_SECONDS = 0.1
LASTING_SECONDS = 60

NO_WORKER = "No signal worker is alive. Nothing will sound by itself: follow the console's prompts."
NO_BROKER = "The message broker is down. Signals still sound, up to half a second later."
OVERLOADED = "The workers are overloaded, and signals are running late. Confirm each one by radio."
ALARM_KEYS = {NO_WORKER: "no-worker", NO_BROKER: "no-broker"}


@dataclass(frozen=True)
class ReadinessFinding:
    level: Literal["good", "manual", "warning", "fault"]
    text: str


@dataclass(frozen=True)
class Readiness:
    department: Department
    findings: tuple[ReadinessFinding, ...]

    @property
    def verdict(self) -> str:
        levels = {finding.level for finding in self.findings}
        ranked = (("fault", "not_ready"), ("warning", "degraded"), ("manual", "manual"))
        return next((verdict for level, verdict in ranked if level in levels), "ready")


def living_workers() -> list[Worker]:
    asked = ticks()
    workers = list(Worker.objects.filter(retired=False))
    # A beat may have come since the rows were read. On an overloaded machine that can be seconds ago.
    return [one for one in workers if -timing.DEAD < one.silent_for < timing.DEAD + ticks() - asked]


def live_workers() -> int:
    return len(living_workers())


def system_faults() -> list[str]:
    """What is wrong for every department alike, in words for a dispatcher."""
    workers = living_workers()
    if not workers:
        return [NO_WORKER]
    faults = {
        NO_BROKER: not any(worker.broker_ok for worker in workers),
        OVERLOADED: any(worker.lag > LATE_SECONDS for worker in workers),
    }
    return [fault for fault, present in faults.items() if present]


def of(departments: Sequence[Department]) -> list[Readiness]:
    units = list(Unit.objects.filter(department__in=departments, in_service=True))
    horns = list(Horn.objects.filter(unit__in=units, enabled=True).select_related("unit"))
    channels = list(Channel.objects.filter(department__in=departments, enabled=True).exclude(driver="manual"))
    health = health_of(horn.pk for horn in horns)
    system = list(_system())
    found = []
    stuck_on = stuck.standing()
    for department in departments:
        own_horns = [horn for horn in horns if horn.unit.department_id == department.pk]
        gateways = [channel for channel in channels if channel.department_id == department.pk]
        evacuations = [o for o in playbook_for(department).signals if o.signal.purpose is Purpose.EVACUATION]
        findings = [
            ReadinessFinding("good", f"{evacuations[0].label} is in force.")
            if evacuations
            else ReadinessFinding(
                "fault", "No evacuation signal is in force. Approve and issue an SOP that has one."
            ),
            *(system if own_horns or gateways else []),
            *_horns([unit for unit in units if unit.department_id == department.pk], own_horns, health),
            *(
                ReadinessFinding("warning", stuck_on[horn.pk].message)
                for horn in own_horns
                if horn.pk in stuck_on
            ),
            *_radio(gateways),
        ]
        found.append(Readiness(department, tuple(findings)))
    return found


def _system() -> Iterator[ReadinessFinding]:
    for fault in system_faults():
        yield ReadinessFinding("fault" if fault == NO_WORKER else "warning", fault)
    count = live_workers()
    if count == 1:
        yield ReadinessFinding("warning", "Only one signal worker is alive, so none could take over from it.")
    elif count:
        yield ReadinessFinding("good", f"{count} signal workers are alive.")


def _horns(
    units: Sequence[Unit], horns: Sequence[Horn], health: dict[int, Health]
) -> Iterator[ReadinessFinding]:
    answering = sum(bool(health[horn.pk].ok) for horn in horns)
    if answering:
        yield ReadinessFinding("good", f"{answering} of {len(horns)} horns answered their last check.")
    for horn in horns:
        state = health[horn.pk]
        for text in ([] if state.ok else [state.detail]) + list(state.warnings):
            yield ReadinessFinding("warning", f"{horn.unit}: {text}")
    equipped = {horn.unit_id for horn in horns}
    if not horns:
        yield ReadinessFinding(
            "manual", "No horn is connected. The console prompts the dispatcher to call each unit."
        )
    elif bare := [unit.name for unit in units if unit.pk not in equipped]:
        yield ReadinessFinding("manual", f"Sounded by hand, on the console's prompt: {', '.join(bare)}.")


def _radio(gateways: Sequence[Channel]) -> Iterator[ReadinessFinding]:
    if not gateways:
        yield ReadinessFinding(
            "manual", "No radio gateway is connected. The console shows the words and plays the tone."
        )
        return
    names = ", ".join(channel.name for channel in gateways)
    yield ReadinessFinding(
        "good", f"Set up to transmit on {names}. A gateway gives no receipt: prove it with a drill."
    )
    if not voices.installed(settings.VOICE):
        yield ReadinessFinding(
            "warning", "No voice is installed, so the dispatcher must read each message. Install Flite."
        )


_first_seen: dict[str, float] = {}


def alarm_on_lasting_faults() -> None:
    """Tell each department once of a fault that has stood for a minute, and clear it when it ends."""
    faults = system_faults()
    for fault, key in ALARM_KEYS.items():
        if fault not in faults:
            _first_seen.pop(key, None)
            standing_alarm(key, "")
        elif ticks() - _first_seen.setdefault(key, ticks()) >= LASTING_SECONDS:
            _first_seen[key] = float("inf")
            for department in Department.objects.values_list("pk", flat=True):
                raise_alarm(department, key, fault)
