from typing import Any

from django.db import connections


def kept_cursor() -> Any:
    """On PostgreSQL, one whose statements the server keeps. Django's own sends each as new text."""
    database: Any = connections["default"]
    cursor = database.cursor()
    if database.vendor == "postgresql" and not database.queries_logged:  # A kept one has no text to log.
        cursor.cursor = database.Database.Cursor(database.connection)
    return cursor
