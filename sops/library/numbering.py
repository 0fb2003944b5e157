"""Procedure numbers in the order that people expect: 2.9 before 2.10."""

import re
from typing import Any

from django.db.models import Func, TextField

DIGITS = 12


def in_number_order(number: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(DIGITS), number.casefold())


class InNumberOrder(Func):
    """The same, for the database to sort by."""

    function = "in_number_order"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        zeros = "0" * DIGITS
        padded = rf"regexp_replace(lower(%(expressions)s), '\d+', '{zeros}\&', 'g')"
        template = rf"""regexp_replace({padded}, '0*(\d{{{DIGITS},}})', '\1', 'g') COLLATE "C" """
        return self.as_sql(compiler, connection, template=template, **context)


def teach_sqlite(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(InNumberOrder.function, 1, in_number_order, deterministic=True)
