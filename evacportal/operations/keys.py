"""The secrets that every host of one installation must share, whether from variables or from files."""

import hashlib

from evacportal.audit import keys as seal_keys
from evacportal.audit.signing import Key
from evacportal.operations.models import Installation
from evacportal.settings import env

# By the name of the file in the data folder that holds each when no variable does.
VARIABLES = {
    "secret-key": "EVACPORTAL_SECRET_KEY",
    "device-key": "EVACPORTAL_DEVICE_KEY",
    "seal-key": "EVACPORTAL_SEAL_KEY",
}


def in_use() -> dict[str, str]:
    return {filename: env.secret(variable, filename) for filename, variable in VARIABLES.items()}


def fingerprints() -> dict[str, str]:
    return {name: hashlib.sha256(f"{name} {key}".encode()).hexdigest()[:16] for name, key in in_use().items()}


def accept(*names: str) -> None:
    """Make these keys, as this host has them, the ones that every host must have."""
    for found in Installation.objects.all():
        found.key_fingerprints |= {name: fingerprints()[name] for name in names}
        found.save(update_fields=["key_fingerprints"])


def rotate_seal_key() -> tuple[Key, Key]:
    """Returns the old key and the new, which every host must then have."""
    rotated = seal_keys.replace()
    accept("seal-key")
    return rotated
