"""Secrets at rest. The key is kept outside the database, so a copy of the database alone gives none away."""

import base64
from functools import lru_cache
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from cryptography.fernet import Fernet


class Undecryptable(Exception):
    """The secret was stored under another key, or has been altered."""


def encrypt(text: str) -> str:
    return _cipher(settings.DEVICE_KEY).encrypt(text.encode()).decode()


def decrypt(token: str) -> str:
    from cryptography.fernet import InvalidToken

    try:
        return _cipher(settings.DEVICE_KEY).decrypt(token.encode()).decode()
    except InvalidToken:
        raise Undecryptable(
            "A stored secret cannot be read with this installation's device key. Enter it again."
        ) from None


@lru_cache(maxsize=2)
def _cipher(key: str) -> "Fernet":
    # Imported here, so that a process that meets no secret does not carry the library.
    from cryptography.fernet import Fernet
    from cryptography.hazmat.primitives.hashes import SHA256
    from cryptography.hazmat.primitives.kdf.hkdf import HKDF

    derived = HKDF(SHA256(), 32, salt=None, info=b"evacportal stored secrets").derive(key.encode())
    return Fernet(base64.urlsafe_b64encode(derived))
