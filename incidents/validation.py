"""Checking what an action was given against the model's own fields."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from evacportal.common.errors import Invalid
from evacportal.common.text import one_line

MAX_HEAD_COUNT = 99


def assign(row: models.Model, values: Mapping[str, Any], allowed: Collection[str]) -> dict[str, Any]:
    """Set the values on the row, or refuse naming every bad field. Returns the old values that changed."""
    before = {}
    errors = {}
    for name, value in values.items():
        try:
            if name not in allowed:
                raise ValidationError("There is no such field.")
            field: Any = row._meta.get_field(name)
            cleaned = field.clean(one_line(value) if isinstance(value, str) else value, row)
            if name == "size" and (cleaned or 0) > MAX_HEAD_COUNT:
                raise ValidationError(f"A crew has at most {MAX_HEAD_COUNT} people.")
        except ValidationError as error:
            errors[name] = error.messages
            continue
        if cleaned != getattr(row, name):
            before[name] = getattr(row, name)
            setattr(row, name, cleaned)
    if errors:
        raise Invalid.of_fields(errors)
    return before


def in_words(row: models.Model, names: Collection[str]) -> str:
    """The named fields' present values, for an event's summary."""
    fields: list[Any] = [row._meta.get_field(name) for name in names]
    values = [getattr(row, field.name) for field in fields]
    return "; ".join(
        f"{field.verbose_name} {'cleared' if value in ('', None) else f'is {value}'}"
        for field, value in zip(fields, values, strict=True)
    )
