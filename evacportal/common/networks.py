"""The address guard: the portal connects only to networks that the operator allows."""

import re
import socket
from collections.abc import Iterable
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

from django.core.exceptions import ImproperlyConfigured

from evacportal.common.errors import Invalid

Address = IPv4Address | IPv6Address

# Link-local addresses, cloud metadata services that lie outside them, and addresses that name no one host.
_NEVER = tuple(
    ip_network(network)
    for network in (
        "169.254.0.0/16",
        "fe80::/10",
        "224.0.0.0/24",
        "ff02::/16",
        "64:ff9b::169.254.0.0/112",
        "2002:a9fe::/32",
        "fd00:ec2::254/128",
        "100.100.100.200/32",
        "0.0.0.0/8",
        "::/128",
        "255.255.255.255/32",
    )
)
_NAME = re.compile(r"(?=.{1,253}$)([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}")
_NUMBER = re.compile(r"[0-9]+|0x[0-9a-f]*")


class AddressRefused(Invalid):
    code = "address_refused"


def literal(host: str) -> Address | None:
    """The address that `host` spells, or None if it is a name."""
    try:
        address = ip_address(host.removeprefix("[").removesuffix("]"))
    except ValueError:
        return None
    if isinstance(address, IPv6Address):
        return address.ipv4_mapped or IPv6Address(int(address))
    return address


def normal_host(host: str) -> str:
    """The one spelling of an address or a name. It looks nothing up."""
    host = host.strip().lower().removesuffix(".")
    address = literal(host)
    if address is not None:
        return str(address)
    if not _NAME.fullmatch(host):
        raise AddressRefused(
            "Give only an IP address or a host name, such as 10.20.0.15, with no scheme, port or path."
        )
    if _NUMBER.fullmatch(host.rpartition(".")[2]):
        # The system's resolver would read 010.0.0.1 as 8.0.0.1, and 10.1 as 10.0.0.1.
        raise AddressRefused(f"Write {host} as four numbers from 0 to 255, with no leading zeros.")
    return host


def resolve_allowed(host: str, networks: Iterable[str]) -> str:
    """An address of `host` that lies in `networks`. Connect to it, and not to the name, which may change.

    A name blocks while it is looked up; an address does not.
    """
    host = normal_host(host)
    allowed = tuple(networks)
    candidates = [host] if literal(host) is not None else _look_up(host)
    for candidate in candidates:
        if not objection(candidate, allowed):
            return candidate
    # What an inside name stands for is not for every administrator to learn.
    raise AddressRefused(f"{host} {objection(candidates[0], allowed)}")


@lru_cache(maxsize=4096)
def objection(address: str, networks: tuple[str, ...]) -> str:
    """Why this address may not be used, as the rest of a sentence; empty if it may."""
    parsed = literal(address)
    if parsed is None:
        return "is not an IP address."
    if any(parsed in network for network in _NEVER):
        return "is a link-local or reserved address, which is never allowed."
    if not any(parsed in network for network in _parsed(networks)):
        return "is outside the networks that this portal may reach. Ask its operator to allow that network."
    return ""


@lru_cache(maxsize=16)
def _parsed(networks: tuple[str, ...]) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(network, strict=False) for network in networks]
    except ValueError as error:
        raise ImproperlyConfigured(f"An allowed network must look like 10.20.0.0/16: {error}.") from None


def _look_up(name: str) -> list[str]:
    try:
        found = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise AddressRefused(f"The name {name} could not be looked up.", code="name_not_found") from None
    # IPv4 first, and in a fixed order, so that a name with several addresses keeps meaning the same one.
    return sorted({str(literal(str(entry[4][0]))) for entry in found}, key=lambda text: (":" in text, text))
