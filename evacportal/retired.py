"""Released names that the product no longer uses. `evacportal.moved` leads their old paths here."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from django.db import models
from django.db.models import Case, Prefetch, QuerySet, When, prefetch_related_objects

from evacportal.common import sql

__path__: list[str] = []  # It stands for a package, whose submodules Python imports only from one.

Row = TypeVar("Row")
Instance = TypeVar("Instance", bound=models.Model)


class prepared(Generic[Row]):
    """Decorates a function that returns a queryset, and makes it return that queryset's rows."""

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build

    def __call__(self, *arguments: Any) -> list[Row]:
        return list(self._build(*map(_within_range, arguments)))


def _within_range(argument: Any) -> Any:
    """SQLite would refuse a list that holds a number too large for any column."""
    if not isinstance(argument, list):
        return argument
    return [
        one for one in argument if not isinstance(one, int) or abs(one) <= models.BigIntegerField.MAX_BIGINT
    ]


def compile_all() -> None:
    """A `prepared` query is built each time that it is called, so there is nothing to do ahead."""


def insert_all(rows: Sequence[Instance]) -> None:
    sql.insert(rows)


def attach(owner: models.Model, name: str, rows: list[Any]) -> None:
    """Make `owner.<name>.all()` give these saved rows, in this order and as they are in memory."""
    model = getattr(owner, name).model
    places = [When(pk=row.pk, then=place) for place, row in enumerate(rows)]
    chosen = model.objects.filter(pk__in=[row.pk for row in rows]).order_by(Case(*places) if rows else "pk")
    prefetch_related_objects([owner], Prefetch(name, chosen))
    in_memory = {row.pk: row for row in rows}
    for fetched in getattr(owner, name).all():
        vars(fetched).update(vars(in_memory.get(fetched.pk, fetched)))
