"""New rows, without compiling a query for them."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from django.db import connection, models

from evacportal.prepared._cursor import kept_cursor

Instance = TypeVar("Instance", bound=models.Model)

_AT_ONCE = 200
_AS_THEY_ARE = (
    models.ForeignKey,
    models.IntegerField,
    models.FloatField,
    models.BooleanField,
    models.TextField,
)


def insert_all(rows: Sequence[Instance]) -> None:
    """`bulk_create` for new rows of one plain model, with no expression or automatic value in them."""
    insert = _insert_values if connection.vendor == "sqlite" else _insert_json
    for start in range(0, len(rows), _AT_ONCE):
        batch = rows[start : start + _AT_ONCE]
        with kept_cursor() as cursor:
            keys = insert(cursor, _table_of(type(batch[0])), batch)
        for row, key in zip(batch, keys, strict=True):
            row.pk, row._state.adding, row._state.db = key, False, "default"


@dataclass(frozen=True)
class _Table:
    name: str
    columns: str
    fields: list[Any]


@cache
def _table_of(model: type[models.Model]) -> _Table:
    quote = connection.ops.quote_name
    fields: list[Any] = [field for field in model._meta.concrete_fields if not field.primary_key]
    return _Table(quote(model._meta.db_table), ", ".join(quote(field.column) for field in fields), fields)


def _insert_values(cursor: Any, table: _Table, rows: Sequence[models.Model]) -> Iterable[int]:
    """SQLite has one writer at a time, so the new keys are consecutive."""
    plan = [(one.attname, not isinstance(one, _AS_THEY_ARE) and one.get_db_prep_save) for one in table.fields]
    values = [
        prepare(value, cursor.db) if (value := getattr(row, name)) is not None and prepare else value
        for row in rows
        for name, prepare in plan
    ]
    group = f"({', '.join(['%s'] * len(plan))})"
    cursor.execute(
        f"INSERT INTO {table.name} ({table.columns}) VALUES {', '.join([group] * len(rows))}", values
    )
    return range(cursor.lastrowid - len(rows) + 1, cursor.lastrowid + 1)


def _insert_json(cursor: Any, table: _Table, rows: Sequence[models.Model]) -> Iterable[int]:
    """As one value, so that it is one statement for any number of rows. Keys rise in the rows' order."""
    records = [{field.column: getattr(row, field.attname) for field in table.fields} for row in rows]
    cursor.execute(
        f"INSERT INTO {table.name} ({table.columns}) SELECT {table.columns} "
        f"FROM json_populate_recordset(NULL::{table.name}, %s) RETURNING id",
        [json.dumps(records, default=_as_text)],
    )
    return sorted(key for (key,) in cursor.fetchall())


def _as_text(value: Any) -> str:
    """What JSON lacks, such as a time or bytes, as PostgreSQL reads it."""
    return rf"\x{value.hex()}" if type(value) is bytes else str(value)
