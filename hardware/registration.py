"""Turning what an administrator typed into a device's settings, and keeping each device to one department."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from ipaddress import ip_address
from typing import Any

from django.db.models import Q

from evacportal.common import encryption
from evacportal.common.errors import Invalid
from evacportal.common.networks import AddressRefused, resolve_allowed
from hardware.drivers.options import read_all, refuse
from hardware.drivers.wired import allowed_networks
from hardware.models import Channel, Claim, Horn

# A stored secret does not follow a device to a new address, or editing the address would reveal it.
_DESTINATION = ("host", "port", "tls", "ca_certificate")


@dataclass(frozen=True)
class Setup:
    """Checked settings, ready to store."""

    config: dict[str, Any]
    secrets: dict[str, str] = field(default_factory=dict, repr=False)
    address: str = ""
    claims: tuple[str, ...] = ()


def read_setup(device: Horn | Channel, given: Any) -> Setup:
    """Check `given` for the device's driver. It may look up a name, so call it outside a transaction.

    A secret that is left out is kept, and an empty one is removed.
    """
    if device.driver not in device.drivers:
        raise Invalid(f"The driver must be one of: {', '.join(device.drivers)}.", field="driver")
    driver = device.drivers[device.driver]
    config = read_all(driver.options, given)
    driver.check(config)
    secrets = {}
    for name in [option.name for option in driver.options if option.kind == "secret"]:
        typed = config.pop(name)
        if typed:
            secrets[name] = encryption.encrypt(typed)
        elif name not in given and name in device.secrets:
            if any(config.get(key) != device.config.get(key) for key in _DESTINATION):
                raise refuse(name, "Enter it again, because the address or its security has changed.")
            secrets[name] = device.secrets[name]
    if "host" not in config:
        return Setup(config)
    address = address_of(device, config["host"])
    return Setup(config, secrets, address, tuple(driver.claims(config, address)))


def address_of(device: Horn | Channel, host: str) -> str:
    try:
        address = resolve_allowed(host, allowed_networks(device.simulated))
    except AddressRefused as refusal:
        raise refuse("host", refusal.message, refusal.code) from None
    if ip_address(address).is_multicast and not device.drivers[device.driver].takes_multicast:
        raise refuse("host", "This is a multicast address. Give the device's own.")
    return address


def require_unclaimed(department_id: int, setup: Setup) -> None:
    held = Claim.objects.filter(Q(horns__isnull=False) | Q(channels__isnull=False), key__in=setup.claims)
    if held.exclude(department=department_id).exists():
        raise refuse("host", "Another department has registered this device.", "device_taken")


def store(device: Horn | Channel, setup: Setup) -> None:
    """Call it in a transaction. Two departments that race for a device queue on its claim's row."""
    claims = []
    for key in setup.claims:
        claim, _ = Claim.objects.select_for_update().get_or_create(
            key=key, defaults={"department_id": device.department_id}
        )
        if claim.department_id != device.department_id:
            require_unclaimed(device.department_id, setup)
            claim.department_id = device.department_id
            claim.save()
        claims.append(claim)
    device.config = setup.config
    device.secrets = setup.secrets
    device.address = setup.address
    device.save()
    device.claims.set(claims)


def twins_of(device: Horn | Channel) -> list[Any]:
    """The department's other entries for the same physical device."""
    others = type(device).objects.filter(claims__in=device.claims.all()).exclude(pk=device.pk)
    return list(others.distinct())


def moved(device: Horn | Channel, address: str, changes: Mapping[str, Any]) -> Setup:
    """The device's present settings, at another address or port."""
    config = device.config | dict(changes)
    return Setup(
        config, device.secrets, address, tuple(device.drivers[device.driver].claims(config, address))
    )
