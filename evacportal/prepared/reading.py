"""Querysets that are compiled once, and their rows."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from inspect import signature
from types import SimpleNamespace
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from django.db import connection, models, transaction
from django.db.models import QuerySet
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

from evacportal.prepared._cursor import kept_cursor

Row = TypeVar("Row")

_PLACEHOLDER = re.compile(r"(?<!%)%s")


@dataclass(frozen=True)
class _Slot:
    """Stands for a value among the compiled query's parameters."""

    place: int


class prepared(Generic[Row]):
    """Decorates a function that returns a queryset, and makes it return that queryset's rows.

    The function is given stand-ins, so it may only pass its arguments to filters. An argument is a number,
    a string or a datetime, or a list of them for `__in`.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build
        self._compiled = cache(self._compile)
        _DECLARED.add(self)

    def __call__(self, *arguments: Any) -> list[Row]:
        values = []
        for argument in arguments:
            if not isinstance(argument, list):
                values.append([_adapt(argument)])
            elif not argument:
                return []
            else:  # Repeating the last item keeps the number of distinct queries small.
                padding = (1 << (len(argument) - 1).bit_length()) - len(argument)
                values.append([*map(_adapt, argument + argument[-1:] * padding)])
        return self._compiled(len(values)).run(values)

    def _compile(self, arguments: int) -> "_Statement":
        return _Statement(self._build(*(RawSQL("%s", [_Slot(place)]) for place in range(arguments))))


_DECLARED: WeakSet[prepared[Any]] = WeakSet()


def compile_all() -> None:
    """Call at start-up, so that the first order does not pay for it."""
    # Django writes a locking query only inside a transaction. On SQLite that would take the write lock.
    with transaction.atomic() if connection.features.has_select_for_update else nullcontext():
        for query in list(_DECLARED):
            query._compiled(len(signature(query._build).parameters))


class _Statement:
    def __init__(self, queryset: Any) -> None:
        self._queryset = queryset
        self._compiler = compiler = queryset.query.get_compiler("default")
        sql, self._params = compiler.as_sql()
        columns = [column for column, *_ in compiler.select]
        self._converters = compiler.get_converters(columns)
        self._instance = None if queryset._fields is not None else _maker(compiler, compiler.klass_info)
        fields = [column.output_field for column in columns]
        self._packed = connection.vendor == "sqlite" and not any(map(_is_binary, fields))
        if self._packed:
            self._floats = [at for at, field in enumerate(fields) if isinstance(field, models.FloatField)]
            sql = _in_one_row(sql, len(columns), self._floats)
        self._head, *self._tails = _PLACEHOLDER.split(sql)

    def run(self, arguments: Sequence[list[Any]]) -> list[Any]:
        sql, filled = [self._head], []
        for param, tail in zip(self._params, self._tails, strict=True):
            values = arguments[param.place] if isinstance(param, _Slot) else [param]
            sql += "%s, " * (len(values) - 1), "%s", tail
            filled += values
        with kept_cursor() as cursor:
            cursor.execute("".join(sql), filled)
            rows: Iterable[Any] = self._unpack(cursor.fetchone()[0]) if self._packed else cursor.fetchall()
        if self._converters:
            rows = self._compiler.apply_converters(rows, self._converters)
        if self._instance:
            return [self._annotated(self._instance(row), row) for row in rows]
        queryset = _shallow(self._queryset)
        queryset._query = _shallow(queryset.query)
        answered = SimpleNamespace(results_iter=lambda **_: map(tuple, rows))
        queryset.query.get_compiler = lambda *_, **__: answered
        return list(queryset._iterable_class(queryset))

    def _unpack(self, packed: str) -> list[list[Any]]:
        rows: list[list[Any]] = json.loads(packed)
        for at in self._floats:
            for row in rows:
                row[at] = None if row[at] == "NULL" else float(row[at])
        return rows

    def _annotated(self, instance: Any, row: Sequence[Any]) -> Any:
        for name, at in self._compiler.annotation_col_map.items():
            setattr(instance, name, row[at])
        return instance


def _is_binary(field: Any) -> bool:
    return isinstance(field, models.BinaryField)


def _in_one_row(sql: str, width: int, floats: Sequence[int]) -> str:
    """Python's sqlite3 gives up its thread's turn at every row, which costs a busy process 0.3 ms each time.

    SQLite's JSON rounds a float to 15 digits, and `quote` does not.
    """
    names = [f"c{at}" for at in range(width)]
    cells = ", ".join(f"quote({name})" if at in floats else name for at, name in enumerate(names))
    return (
        f"WITH found({', '.join(names)}) AS ({sql}) SELECT json_group_array(json_array({cells})) FROM found"
    )


def _maker(compiler: Any, info: dict[str, Any]) -> Callable[[Sequence[Any]], Any]:
    """Makes one model's instance, and its related ones, of a row. It calls no `__init__`."""
    model, places = info["model"], info["select_fields"]
    cells = {compiler.select[at][0].target.attname: at for at in places}
    key = cells[model._meta.pk.attname]
    related = [(other, _maker(compiler, other)) for other in info.get("related_klass_infos", ())]

    def make(row: Sequence[Any]) -> Any:
        if row[key] is None:
            return None
        instance = object.__new__(model)
        vars(instance).update({name: row[at] for name, at in cells.items()})
        instance._state = ModelState()
        instance._state.adding, instance._state.db = False, "default"
        for other, make_other in related:
            other["local_setter"](instance, found := make_other(row))
            if found is not None:
                other["remote_setter"](found, instance)
        return instance

    return make


def attach(owner: models.Model, name: str, rows: list[Any]) -> None:
    """Make `owner.<name>.all()` give these rows, as `prefetch_related` would."""
    queryset = getattr(owner, name).all()
    queryset._result_cache, queryset._prefetch_done = rows, True
    vars(owner).setdefault("_prefetched_objects_cache", {})[name] = queryset


def _shallow(original: Any) -> Any:
    """`copy.copy` would run a queryset."""
    twin = object.__new__(type(original))
    vars(twin).update(vars(original))
    return twin


def _adapt(value: Any) -> Any:
    if isinstance(value, int) and abs(value) > models.BigIntegerField.MAX_BIGINT:
        return None  # SQLite would refuse it. NULL likewise equals no row's value.
    return connection.ops.adapt_datetimefield_value(value) if isinstance(value, datetime) else value
