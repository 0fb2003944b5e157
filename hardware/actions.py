"""Every change to a horn or a channel, and the two ways of trying one."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from django.db import IntegrityError, transaction
from django.db.models import ProtectedError, RestrictedError

from evacportal.agencies.access import STAFF, SYSTEM, Actor, require
from evacportal.agencies.models import Role
from evacportal.audit.trail import Kind
from evacportal.common.errors import Conflict, Invalid
from evacportal.common.networks import literal
from hardware import health, kinds, registration
from hardware.drivers import MANUAL, channel_driver, horn_driver
from hardware.drivers.base import Check, DeviceError, NoAnswer
from hardware.drivers.options import read_all
from hardware.drivers.rtp import tone
from hardware.drivers.wired import run_blocking
from hardware.models import Channel, Horn
from hardware.registration import Setup
from hardware.simulators import client
from hardware.simulators.base import HOST, Fault

logger = logging.getLogger(__name__)
AnyDevice = TypeVar("AnyDevice", Horn, Channel)

# Hardware knows nothing of incidents. They add checks here: whether a signal holds a device, which bars
# testing and deleting it, and whether it is on an open incident, where a test could pass for a signal.
IN_USE_CHECKS: list[Callable[[Horn | Channel], bool]] = []
ON_SCENE_CHECKS: list[Callable[[Horn | Channel], bool]] = []
TEST_SECONDS = 0.5
TEST_HZ = 1000
BREAKS_SIMULATORS = STAFF


@dataclass(frozen=True)
class Sounding:
    """`outcome` is confirmed, sent, failed or unknown, as for a step of a signal."""

    outcome: str
    detail: str


def save_device(device: AnyDevice, config: Any = None, *, actor: Actor) -> AnyDevice:
    """Add or change a horn or a channel. `config` is its driver's settings; None leaves them as they are."""
    require(actor, device.department_id, Role.ADMINISTRATOR)
    setup = config if config is None or isinstance(config, Setup) else registration.read_setup(device, config)
    try:
        with transaction.atomic():
            old = type(device).objects.select_for_update().filter(pk=device.pk).first()
            _require_valid_change(old, device, setup)
            if setup:
                registration.store(device, setup)
            elif old:
                device.config = old.config
                device.secrets = old.secrets
                device.address = old.address
                device.save()
            _record_change(old, device, actor)
    except IntegrityError:
        if isinstance(device, Channel):
            raise Invalid("This department already has a channel of that name.", field="name") from None
        raise
    return device


def add_simulated(device: AnyDevice, *, actor: Actor, **settings: Any) -> AnyDevice:
    """Its port is 0, which leads nowhere, until `evacportal simulate` has bound a real one."""
    device.simulated = True
    config = read_all(device.drivers[device.driver].options, {"host": HOST, "port": 1, **settings})
    return save_device(device, Setup(config | {"port": 0}, address=HOST), actor=actor)


def _require_valid_change(old: Any, device: Horn | Channel, setup: Setup | None) -> None:
    if setup is None and (old is None or old.driver != device.driver):
        raise Invalid("Give the driver's settings.", field="config")
    if old is None:
        return
    if old.department_id != device.department_id:
        owner = "unit" if isinstance(device, Horn) else "department"
        raise Invalid("A device cannot move to another department. Delete it, and add it there.", field=owner)
    if old.simulated and setup and (old.driver, old.config) != (device.driver, setup.config):
        raise Invalid("The simulator sets a simulated device's connection. Add a new device.", field="config")


def _record_change(old: Any, device: Horn | Channel, actor: Actor) -> None:
    facts = _facts(device)
    if old is None:
        _record(device, actor, kinds.ADDED, f"Added {_named(device)}.", facts)
    elif (_facts(old), old.secrets) != (facts, device.secrets):
        if isinstance(device, Horn) and (old.wiring() != device.wiring() or not device.enabled):
            health.forget(device.pk, device.department_id)
        change = {"before": _facts(old), "after": facts, "secrets_changed": old.secrets != device.secrets}
        _record(device, actor, kinds.CHANGED, f"Changed {_named(device)}.", change)


@transaction.atomic
def delete_device(device: Horn | Channel, *, actor: Actor) -> None:
    require(actor, device.department_id, Role.ADMINISTRATOR)
    _require_idle(device, "deleted")
    if isinstance(device, Horn):
        health.forget(device.pk, device.department_id)
    _record(device, actor, kinds.DELETED, f"Deleted {_named(device)}.", _facts(device))
    try:
        device.delete()
    except (ProtectedError, RestrictedError):
        raise Conflict("An incident's record names this device. Disable it instead.", code="in_use") from None


def check_device(device: Horn | Channel, *, actor: Actor) -> Check:
    """A silent check of the connection, and of the device's own settings."""
    require(actor, device.department_id, Role.ADMINISTRATOR)
    twins = tuple(
        f"This device is also registered as {_named(twin)}, so the two can cut across each other."
        for twin in registration.twins_of(device)
    )
    if isinstance(device, Horn):
        health.poll([device.pk], inspect=True)
        found = health.health_of([device.pk])[device.pk]
        return Check(found.ok, found.detail or "The device answered.", found.warnings + twins)
    checked = channel_driver(device.wiring()).check_in_silence()
    return replace(checked, warnings=checked.warnings + twins)


def sound_test(device: Horn | Channel, *, actor: Actor) -> Sounding:
    """Half a second of horn or tone. It is recorded before it is sent, so a crash cannot hide it."""
    require(actor, device.department_id, Role.ADMINISTRATOR)
    if device.driver == MANUAL:
        raise Conflict("This channel has no gateway to test.", code="no_gateway")
    with transaction.atomic():
        for each in [device, *registration.twins_of(device)]:
            _require_idle(each, "tested")
            _require_off_scene(each)
        summary = f"Asked for a test sound on {_named(device)}."
        _record(device, actor, kinds.TEST_REQUESTED, summary, {"seconds": TEST_SECONDS})
    try:
        result = run_blocking((_blast if isinstance(device, Horn) else _beep)(device.wiring()))
    except DeviceError as error:
        result = Sounding("unknown" if isinstance(error, NoAnswer) else "failed", str(error))
    with transaction.atomic():
        summary = f"Test of {_named(device)}: {result.outcome}. {result.detail}"
        _record(device, actor, kinds.TESTED, summary, {"outcome": result.outcome})
    return result


async def _blast(wiring: dict[str, Any]) -> Sounding:
    driver = horn_driver(wiring)
    try:
        await driver.pulse(TEST_SECONDS)
    except NoAnswer:
        if driver.may_deliver_late:
            with suppress(DeviceError):
                await driver.off()
        raise
    finally:
        await driver.close()
    return Sounding("confirmed", "The relay answered. Only a listener can say that the horn sounded.")


async def _beep(wiring: dict[str, Any]) -> Sounding:
    await channel_driver(wiring).transmit(tone(TEST_HZ, TEST_SECONDS), lambda seconds: None)
    return Sounding("sent", "The tone left this server. Only a listener can say that it went on the air.")


def set_simulated_fault(horn: Horn, fault: str, *, actor: Actor) -> None:
    require(actor, horn.department_id, *BREAKS_SIMULATORS)
    if not horn.simulated or fault not in set(Fault):
        raise Invalid(f"A simulated horn's fault is one of: {', '.join(Fault)}.", field="fault")
    client.set_fault(horn, fault)
    with transaction.atomic():
        summary = f"Set the simulated fault of {_named(horn)} to {fault}."
        _record(horn, actor, kinds.FAULT_SIMULATED, summary, {"fault": fault})


def follow_names() -> None:
    """Keep up with host names whose address has changed, under the same rules as saving."""
    devices: list[Any] = [*Horn.objects.select_related("unit"), *Channel.objects.exclude(driver=MANUAL)]
    for device in devices:
        host = device.config.get("host")
        if not host or literal(host) is not None:
            continue
        try:
            address = registration.address_of(device, host)
            if address != device.address:
                with transaction.atomic():
                    fresh = type(device).objects.select_for_update().filter(pk=device.pk).first()
                    if fresh and fresh.wiring() == device.wiring():
                        save_device(fresh, registration.moved(fresh, address, {}), actor=SYSTEM)
        except Invalid as refusal:
            logger.warning("%s keeps its last address. %s", device, refusal.message)


def _require_idle(device: Horn | Channel, done: str) -> None:
    if any(in_use(device) for in_use in IN_USE_CHECKS):
        raise Conflict(f"An incident is using {_named(device)}, so it cannot be {done} now.", code="in_use")


def _require_off_scene(device: Horn | Channel) -> None:
    if not device.simulated and any(on_scene(device) for on_scene in ON_SCENE_CHECKS):
        message = (
            f"Crews on an open incident could take a test of {_named(device)} for a signal. Test it later."
        )
        raise Conflict(message, code="in_use")


def _named(device: Horn | Channel) -> str:
    return f"the horn of {device.unit}" if isinstance(device, Horn) else f"the channel {device.name}"


def _facts(device: Horn | Channel) -> dict[str, Any]:
    return {
        "name": str(device),
        "driver": device.driver,
        "config": device.config,
        "address": device.address,
        "secrets": sorted(device.secrets),
        "enabled": device.enabled,
        "simulated": device.simulated,
    }


def _record(
    device: Horn | Channel, actor: Actor, kind: Mapping[str, Kind[Any]], summary: str, data: dict[str, Any]
) -> None:
    noun = "horn" if isinstance(device, Horn) else "channel"
    data = {noun: device.pk, "name": str(device), **data}
    kind[noun].record(device.department_id, actor, summary, data)
