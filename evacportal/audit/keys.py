"""The seal key, which is never in the database, and the earlier keys that it vouches for."""

import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Commission
from evacportal.audit import kinds
from evacportal.audit.models import RetiredKey
from evacportal.audit.signing import RETIREMENT, Key, fingerprint, is_signed
from evacportal.settings import env

VARIABLE = "EVACPORTAL_SEAL_KEY"
FILENAME = "seal-key"

# Called after a rotation. It is for other programs: the portal adds nothing.
ON_ROTATION: list[Callable[[], None]] = []


def current() -> Key:
    """Read each time, so that running processes follow a rotation."""
    return Key(env.secret(VARIABLE, FILENAME))


def trusted() -> set[str]:
    """The public keys of this installation. A row that no trusted key signed adds nothing."""
    known = {current().public}
    for row in RetiredKey.objects.order_by("-pk"):
        if row.successor in known and is_signed(
            row.successor, row.signature, RETIREMENT, row.public.encode()
        ):
            known.add(row.public)
    return known


def path() -> Path:
    return settings.KEYS_DIR / FILENAME


def replace() -> tuple[Key, Key]:
    """Replace the key file with a new secret. Returns the old key and the new."""
    secret = secrets.token_urlsafe(48)
    old = current()
    new = Key(secret)
    path().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path().parent) as folder:
        draft = Path(folder, FILENAME)
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(secret)
            file.flush()
            os.fsync(file.fileno())
        # The record comes first: a crash before the next line leaves the old key in use, and trusted.
        _record(old, new)
        draft.replace(path())
    for hook in ON_ROTATION:
        hook()
    return old, new


@transaction.atomic
def _record(old: Key, new: Key) -> None:
    signature = new.sign(RETIREMENT, old.public.encode())
    RetiredKey.objects.create(
        public=old.public, successor=new.public, signature=signature, retired_at=timezone.now()
    )
    data: kinds.KeyRotated = {"before": fingerprint(old.public), "after": fingerprint(new.public)}
    summary = f"The seal key was replaced. The new one's fingerprint is {data['after']}."
    for commission in Commission.objects.order_by("pk"):
        kinds.KEY_ROTATED.record(commission.pk, SYSTEM, summary, data)
