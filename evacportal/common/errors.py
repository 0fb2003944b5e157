"""Refusals with names. Actions raise them; the API and the pages each translate them in one place."""

from collections.abc import Mapping, Sequence
from typing import Self


class Refusal(Exception):
    """Something that was asked cannot be done. The message says why, and how to put it right."""

    status = 400
    code = "refused"

    def __init__(self, message: str, *, code: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.code = code or self.code


class Invalid(Refusal):
    """Bad input. `fields` maps each field at fault to its messages."""

    code = "invalid"

    def __init__(
        self,
        message: str,
        *,
        field: str = "",
        fields: Mapping[str, Sequence[str]] | None = None,
        code: str = "",
    ) -> None:
        super().__init__(message, code=code)
        self.fields = {field: [message]} if field else {k: list(v) for k, v in (fields or {}).items()}

    @classmethod
    def of_fields(cls, faults: Mapping[str, Sequence[str]]) -> Self:
        """One refusal whose message names every field at fault."""
        return cls(" ".join(f"{name}: {' '.join(said)}" for name, said in faults.items()), fields=faults)


class Forbidden(Refusal):
    status = 403
    code = "forbidden"


class Conflict(Refusal):
    """The request is well formed, and the present state does not allow it."""

    status = 409
    code = "conflict"


class TooLarge(Refusal):
    status = 413
    code = "too_large"
