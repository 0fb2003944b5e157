from typing import Any

from django.db import connections


def kept_cursor() -> Any:
    """On PostgreSQL, one whose statements the server keeps. Django's own sends each as new text."""
    database: Any = connections["default"]
    cursor = database.cursor()
    if database.vendor == "postgresql":
        cursor.cursor = database.Database.Cursor(database.connection)
    return cursor
