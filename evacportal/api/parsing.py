"""Reading a JSON body, so that no view has to meet what a database cannot store."""

import io
import math
import re
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from evacportal.common.errors import Invalid, TooLarge

LARGEST_BODY = 1024 * 1024
DEEPEST = 32
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class CarefulJSONParser(JSONParser):
    """A view that takes more sets `largest_body`, in bytes."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        limit = getattr((parser_context or {}).get("view"), "largest_body", LARGEST_BODY)
        content = stream.read(limit + 1)
        if len(content) > limit:
            raise TooLarge(f"The body is over {limit:,} bytes.")
        encoding = (parser_context or {}).get("encoding", "utf-8")
        try:
            # PowerShell and .NET put a byte-order mark in front.
            data = super().parse(
                io.BytesIO(content.removeprefix(b"\xef\xbb\xbf")), None, {"encoding": encoding}
            )
        except (RecursionError, LookupError):
            raise ParseError("The body is nested too deeply, or is not text.") from None
        _check(data, ())
        return data


def _check(value: Any, path: tuple[str, ...]) -> None:
    field = ".".join(path) or "non_field_errors"
    if len(path) > DEEPEST:
        raise ParseError(f"The body is nested more than {DEEPEST} deep.")
    if isinstance(value, dict):
        for name, inner in value.items():
            _check(name, path)
            _check(inner, (*path, name))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            _check(inner, (*path, str(index)))
    elif isinstance(value, str) and _UNSTORABLE.search(value):
        raise Invalid(f"{field} holds a NUL or half of a surrogate pair.", field=field)
    elif isinstance(value, float) and not math.isfinite(value):
        raise Invalid(f"{field} is too large a number.", field=field)
