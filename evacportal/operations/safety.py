"""Settings that a real installation refuses to start with. `check --deploy` reports the same faults."""

import ipaddress
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core import checks
from django.db import Error, connection

from evacportal.common.errors import Refusal
from evacportal.operations import installation, keys
from evacportal.operations.models import Installation
from evacportal.settings import env

SHORTEST_SECRET = 32
LONGEST_STALL = 120
NETWORK_SETTINGS = ("DEVICE_NETWORKS", "WEBHOOK_NETWORKS", "TRUSTED_PROXIES")


def deployment_check(**options: Any) -> list[checks.CheckMessage]:
    return [checks.Error(fault, id="evacportal.E001") for fault in unsafe_settings()]


def refuse_to_start_unsafely(*, new_keys: bool = False) -> None:
    """A database that is down is no reason: the process must be there when it comes back."""
    try:
        found = installation.current()
    except (Refusal, Error):
        found = None
    finally:
        connection.close()
    if found:
        installation.refuse_unless_kind(found, demo=settings.DEMO)
    if settings.DEMO:
        return
    faults = list(unsafe_settings())
    if found and not new_keys:
        faults += changed_keys(found)
    if faults:
        raise Refusal("\n".join(["evacportal will not start with these settings:", *faults]))


def unsafe_settings() -> Iterator[str]:
    if settings.DEBUG:
        yield "EVACPORTAL_DEBUG shows secrets on error pages; turn it off."
    if settings.DEMO:
        yield "EVACPORTAL_DEMO is for the demo alone; unset it."
    if "*" in settings.ALLOWED_HOSTS:
        yield "EVACPORTAL_HOSTS must name the portal's own hosts, and not *."
    if settings.STALL_SECONDS > LONGEST_STALL:
        yield f"EVACPORTAL_STALL_SECONDS over {LONGEST_STALL} would let a forgotten order sound; lower it."
    yield from _address_faults()
    yield from _secret_faults()
    yield from _network_faults()


def changed_keys(found: Installation) -> Iterator[str]:
    """A host that lacks a key makes one up, and would then seal and decrypt differently from the others."""
    for name, fingerprint in keys.fingerprints().items():
        if found.key_fingerprints.get(name, fingerprint) != fingerprint:
            yield (
                f"{keys.VARIABLES[name]} (or keys/{name}) is not the key that this installation uses; copy "
                "that one to this host, or if you mean to replace it, run `evacportal prepare --accept-keys`."
            )


def _address_faults() -> Iterator[str]:
    url = urlsplit(settings.BASE_URL)
    if not url.hostname or url.path or url.query:
        yield f"EVACPORTAL_URL must look like https://evac.example.org, and not {settings.BASE_URL!r}."
    elif url.scheme == "http" and not _is_loopback(url.hostname) and not settings.ALLOW_HTTP:
        yield (
            "EVACPORTAL_URL is plain HTTP, so passwords would cross the network in the clear; use HTTPS, or "
            "on a closed network set EVACPORTAL_ALLOW_HTTP=true."
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _secret_faults() -> Iterator[str]:
    for variable in (*keys.VARIABLES.values(), "EVACPORTAL_METRICS_TOKEN"):
        secret = env.text(variable)
        if secret and (len(secret) < SHORTEST_SECRET or len(set(secret)) < 8):
            yield f"{variable} could be guessed; use the output of `openssl rand -hex 32`."
    for name, variable in keys.VARIABLES.items():
        path = settings.KEYS_DIR / name
        if not env.text(variable) and all(
            p.exists() and p.stat().st_mode & 0o007 for p in (path, path.parent)
        ):
            yield f"Anyone on this machine can read {path}; run `chmod -R go= {path.parent}`."


def _network_faults() -> Iterator[str]:
    for name in NETWORK_SETTINGS:
        for text in getattr(settings, name):
            try:
                everywhere = ipaddress.ip_network(text, strict=False).prefixlen == 0
            except ValueError:
                yield f"EVACPORTAL_{name} must list networks such as 10.20.0.0/16, and {text!r} is not one."
            else:
                if everywhere:
                    yield f"EVACPORTAL_{name} admits every address with {text}; name only those in use."
