"""Reading the environment, and the secrets that are kept in the data folder."""

import os
import secrets
import tempfile
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name).lower()
    if value in {"1", "true", "yes", "on"}:
        return True
    if value in {"0", "false", "no", "off"}:
        return False
    if value:
        raise ImproperlyConfigured(f"{name} must be true or false, not {value!r}.")
    return default


def number(name: str, default: float) -> float:
    value = text(name)
    try:
        parsed = float(value) if value else default
    except ValueError:
        parsed = -1
    if not 0 <= parsed < float("inf"):
        raise ImproperlyConfigured(f"{name} must be a number, zero or more, not {value!r}.")
    return parsed


def items(name: str, default: str = "") -> list[str]:
    return text(name, default).replace(",", " ").split()


DATA_DIR = Path(text("EVACPORTAL_DATA", "evacportal-data")).resolve()
KEYS_DIR = DATA_DIR / "keys"
STATELESS = flag("EVACPORTAL_STATELESS")


def secret(name: str, filename: str) -> str:
    """The variable if it is set; otherwise a random value, made once and kept in the data folder."""
    value = text(name)
    if value:
        return value
    if STATELESS:
        return secrets.token_urlsafe(48)
    path = KEYS_DIR / filename
    if not path.exists():
        DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        KEYS_DIR.mkdir(mode=0o700, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=KEYS_DIR) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            try:  # noqa: SIM105
                os.link(draft.name, path)
            except FileExistsError:
                pass  # Another process started at the same moment, and its secret won.
    return path.read_text().strip()
