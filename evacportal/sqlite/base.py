"""SQLite's own wait for a lock sleeps ever longer, up to 100 ms between tries. So the lock stands idle while
an order sleeps, and a worker's beat can lose to newcomers for seconds. Here every waiter keeps trying alike.
"""

import sqlite3
import time
from typing import Any

from django.db.backends.sqlite3 import base

TRY_MILLISECONDS = 3  # SQLite sleeps for 1 ms and then for 2, with the GIL released.
_BUSY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)


class Cursor(base.SQLiteCursorWrapper):
    patience: float

    def execute(self, query: str, params: Any = None) -> Any:
        began = time.monotonic()
        while True:
            try:
                return super().execute(query, params)
            except sqlite3.OperationalError as error:
                # Outside a transaction, a statement that found the database busy has done nothing.
                busy = getattr(error, "sqlite_errorcode", 0) in _BUSY and not self.connection.in_transaction
                if not busy or time.monotonic() - began > self.patience:
                    raise


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> sqlite3.Connection:
        connection: sqlite3.Connection = super().get_new_connection(conn_params)
        connection.execute(f"PRAGMA busy_timeout = {TRY_MILLISECONDS}")
        return connection

    def create_cursor(self, name: str | None = None) -> Cursor:
        cursor: Cursor = self.connection.cursor(factory=Cursor)
        cursor.patience = self.settings_dict["OPTIONS"].get("timeout", 5)
        return cursor
