"""Explicit SQL, for the path from an order's request to its first blast. Use the ORM everywhere else.

The ORM takes about a millisecond to build a small query, several times what the database takes to answer
it, and an order makes about thirty. docs/performance.md has the measurement. Every statement here must run
on both SQLite and PostgreSQL.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, models

Row = TypeVar("Row", bound=models.Model)
INSERT_BATCH = 200
_DATETIME: Any = models.DateTimeField()


def rows(statement: str, *params: Any) -> list[tuple[Any, ...]]:
    """The rows as the driver gives them. A list fills one `IN (%s)`, and an empty one matches nothing."""
    if [] in params:
        return []
    with connection.cursor() as cursor:
        cursor.execute(*_expanded(statement, params))
        return cursor.fetchall()


def update(statement: str, *params: Any) -> int:
    """Returns how many rows were changed."""
    with connection.cursor() as cursor:
        cursor.execute(*_expanded(statement, params))
        return cursor.rowcount


def select(model: type[Row], where: str, *params: Any, related: str = "") -> list[Row]:
    """Whole instances. `where` calls their table `t`, and may end with ORDER BY or LIMIT.

    `related` names a foreign key to follow, as `select_related` would. Its table is `r`.
    """
    found = rows(f"{_select_from(model, related)} WHERE {where}", *params)
    width = len(_fields(model))
    instances = [_instance(model, row[:width]) for row in found]
    if related:
        other = _related_model(model, related)
        for instance, row in zip(instances, found, strict=True):
            if row[width] is not None:
                setattr(instance, related, _instance(other, row[width:]))
    return instances


def insert(instances: Sequence[Row]) -> None:
    """`bulk_create`, for new rows of one model that has an automatic `id` and no other automatic value."""
    insert_batch = _insert_values if connection.vendor == "sqlite" else _insert_json
    for start in range(0, len(instances), INSERT_BATCH):
        batch = instances[start : start + INSERT_BATCH]
        with connection.cursor() as cursor:
            keys = insert_batch(cursor, batch)
        for instance, key in zip(batch, keys, strict=True):
            instance.pk = key
            instance._state.adding = False
            instance._state.db = DEFAULT_DB_ALIAS


def aware(moment: datetime) -> datetime:
    """SQLite gives a stored time back without its zone, which is UTC."""
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _expanded(statement: str, params: Sequence[Any]) -> tuple[str, list[Any]]:
    groups = [param if isinstance(param, list) else [param] for param in params]
    placeholders = tuple(", ".join(["%s"] * len(group)) for group in groups)
    values = [
        _DATETIME.get_db_prep_value(value, connection) if isinstance(value, datetime) else value
        for group in groups
        for value in group
    ]
    return statement % placeholders, values


@cache
def _fields(model: type[models.Model]) -> list[Any]:
    return [field for field in model._meta.fields if field.concrete]


def _related_model(model: type[models.Model], name: str) -> Any:
    return model._meta.get_field(name).related_model


@cache
def _select_from(model: type[models.Model], related: str) -> str:
    columns = [f't."{field.column}"' for field in _fields(model)]
    tables = f"{model._meta.db_table} t"
    if related:
        other = _related_model(model, related)
        columns += [f'r."{field.column}"' for field in _fields(other)]
        tables += f" LEFT JOIN {other._meta.db_table} r ON r.id = t.{related}_id"
    return f"SELECT {', '.join(columns)} FROM {tables}"


@cache
def _readers(model: type[models.Model]) -> list[tuple[int, Callable[[Any], Any]]]:
    """The columns that a driver does not give as the model holds them, each with its conversion."""
    readers: list[tuple[int, Callable[[Any], Any]]] = []
    for place, field in enumerate(_fields(model)):
        if isinstance(field, models.JSONField):
            readers.append((place, _from_json))
        elif isinstance(field, models.DateTimeField):
            readers.append((place, aware))
        elif isinstance(field, models.UUIDField):
            readers.append((place, field.to_python))
        elif isinstance(field, models.DurationField | models.DecimalField):
            raise TypeError(f"{field} is of a type that evacportal.common.sql cannot read. Add it here.")
    return readers


def _from_json(stored: Any) -> Any:
    """SQLite gives a bare number back as a number."""
    return json.loads(stored) if isinstance(stored, str) else stored


@cache
def _names(model: type[models.Model]) -> list[str]:
    return [field.attname for field in _fields(model)]


def _instance(model: type[Row], row: Sequence[Any]) -> Row:
    values = list(row)
    for place, read in _readers(model):
        if values[place] is not None:
            values[place] = read(values[place])
    return model.from_db(DEFAULT_DB_ALIAS, _names(model), values)


def _inserted(instances: Sequence[models.Model]) -> tuple[str, str, list[Any]]:
    """The table, its columns but for the key, and their fields."""
    model = type(instances[0])
    fields = [field for field in _fields(model) if not field.primary_key]
    return model._meta.db_table, ", ".join(f'"{field.column}"' for field in fields), fields


@cache
def _writer(field: Any) -> Callable[[Any], Any] | None:
    """None for a field whose values SQLite takes as they are."""
    if isinstance(field, models.JSONField):
        return json.dumps
    if isinstance(field, models.DateField | models.TimeField | models.UUIDField | models.DecimalField):
        return lambda value: field.get_db_prep_save(value, connection)
    return None


def _insert_values(cursor: Any, instances: Sequence[models.Model]) -> Iterable[int]:
    """SQLite has one writer at a time, so the new keys are consecutive."""
    table, columns, fields = _inserted(instances)
    writers = [(field.attname, _writer(field)) for field in fields]
    values = []
    for instance in instances:
        for name, write in writers:
            value = getattr(instance, name)
            values.append(write(value) if write and value is not None else value)
    group = f"({', '.join(['%s'] * len(fields))})"
    cursor.execute(f"INSERT INTO {table} ({columns}) VALUES {', '.join([group] * len(instances))}", values)
    return range(cursor.lastrowid - len(instances) + 1, cursor.lastrowid + 1)


def _insert_json(cursor: Any, instances: Sequence[models.Model]) -> Iterable[int]:
    """As one value, so that PostgreSQL keeps one plan for any number of rows. Keys rise in their order."""
    table, columns, fields = _inserted(instances)
    records = [{field.column: getattr(one, field.attname) for field in fields} for one in instances]
    cursor.execute(
        f"INSERT INTO {table} ({columns}) SELECT {columns} "
        f"FROM json_populate_recordset(NULL::{table}, %s) RETURNING id",
        [json.dumps(records, default=_as_text)],
    )
    return sorted(key for (key,) in cursor.fetchall())


def _as_text(value: Any) -> str:
    """What JSON lacks, such as a time or bytes, as PostgreSQL reads it."""
    return rf"\x{value.hex()}" if isinstance(value, bytes) else str(value)
