"""Ed25519 signatures, and seals as they are written down. This needs no Django."""

import hashlib
import json
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Self

from evacportal.audit.hashing import canonical

# What is signed begins with its purpose, so that no signature can be passed off as another kind.
SEAL = b"evacportal seal 1\n"
MANIFEST = b"evacportal evidence 1\n"
RETIREMENT = b"evacportal retired key 1\n"


class Key:
    def __init__(self, secret: str) -> None:
        # Imported here, because signal workers load this module and never sign.
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        seed = hashlib.sha256(b"evacportal seal key\n" + secret.encode()).digest()
        self._private = Ed25519PrivateKey.from_private_bytes(seed)
        self.public = self._private.public_key().public_bytes_raw().hex()

    def sign(self, purpose: bytes, message: bytes) -> str:
        return self._private.sign(purpose + message).hex()


def is_signed(public: str, signature: str, purpose: bytes, message: bytes) -> bool:
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public))
        key.verify(bytes.fromhex(signature), purpose + message)
    except (InvalidSignature, ValueError):
        return False
    return True


def fingerprint(public: str) -> str:
    return hashlib.sha256(bytes.fromhex(public)).hexdigest()


@dataclass(frozen=True)
class Statement:
    """A seal: at this time, event `seq` of this chain had this hash."""

    chain: str
    agency: int
    seq: int
    hash: str
    at: str
    reason: str
    key: str
    signature: str = ""

    @classmethod
    def parse(cls, line: str | bytes) -> Self | None:
        try:
            seal = cls(**json.loads(line))
        except (ValueError, TypeError, RecursionError):
            return None
        return seal if all(type(getattr(seal, field.name)) is field.type for field in fields(cls)) else None

    @property
    def line(self) -> str:
        return canonical(vars(self))

    @property
    def made_at(self) -> datetime:
        return datetime.fromisoformat(self.at)

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.key)

    @property
    def is_genuine(self) -> bool:
        return is_signed(self.key, self.signature, SEAL, self._message())

    def signed_by(self, key: Key) -> Self:
        unsigned = replace(self, key=key.public)
        return replace(unsigned, signature=key.sign(SEAL, unsigned._message()))

    def _message(self) -> bytes:
        return canonical({name: value for name, value in vars(self).items() if name != "signature"}).encode()
