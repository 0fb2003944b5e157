"""Checking and describing a row before it is saved, whichever way it came in."""

import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from evacportal.agencies.models import Unit
from evacportal.common.errors import Invalid

LARGEST_CREW = 99
# Control characters, halves of a surrogate pair, and the two code points that XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def tidy(text: str) -> str:
    return " ".join(text.split())


def facts_of(row: models.Model, fields: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(row, name) for name in fields}
    return {name: str(value) if isinstance(value, models.Model) else value for name, value in values.items()}


def faults_of(row: models.Model, without: Iterable[str] = ()) -> dict[str, list[str]]:
    """Tidy the row's text, and list what is wrong with each of its own fields. Makes no query."""
    faults: dict[str, list[str]] = {}
    for field in row._meta.fields:
        if isinstance(field, models.CharField):
            setattr(row, field.name, text := tidy(getattr(row, field.name)))
            if _UNPRINTABLE.search(text):
                faults[field.name] = ["This holds a character that cannot be shown. Type it again."]
    if isinstance(row, Unit) and not 0 <= row.crew_size <= LARGEST_CREW:
        faults["crew_size"] = [f"A crew is 0 to {LARGEST_CREW} people."]
    try:
        row.clean_fields(
            exclude={field.name for field in row._meta.fields if field.is_relation} | {*faults, *without}
        )
    except ValidationError as error:
        faults |= error.message_dict
    return faults


def validate(row: models.Model, without: Iterable[str] = ()) -> None:
    faults = faults_of(row, without)
    if faults:
        raise Invalid.of_fields(faults)
