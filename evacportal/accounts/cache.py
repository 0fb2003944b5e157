"""Where rate limits and used one-time codes are kept: shared by every process, with no need of Redis.

Beside SQLite they go in a file of their own, so that a flood of sign-ins never takes the write lock that an
order needs. Django's file and database caches would not do: one cannot `add` atomically, and both evict
live entries when full, which would let a flood wipe its own count.
"""

import pickle
import sqlite3
import time
from contextlib import closing
from typing import Any

from django.conf import settings
from django.core.cache.backends.base import DEFAULT_TIMEOUT, BaseCache
from django.db import connection

TABLE = "accounts_cacheentry"
PUT = (
    f"INSERT INTO {TABLE} (name, value, expires) VALUES (%s, %s, %s) ON CONFLICT (name) DO UPDATE"
    f" SET value = excluded.value, expires = excluded.expires WHERE {TABLE}.expires <= %s"
)
NEVER = 1e18


class SharedCache(BaseCache):
    """Django makes one instance for each thread."""

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self._file: sqlite3.Connection | None = None

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        query = f"SELECT value FROM {TABLE} WHERE name = %s AND expires > %s"
        rows, _ = self._run(query, self.make_key(key, version), time.time())
        return pickle.loads(rows[0][0]) if rows else default

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        return self._put(self.make_key(key, version), value, timeout, replacing=time.time())

    def set(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        self._put(self.make_key(key, version), value, timeout, replacing=NEVER)

    def delete(self, key: Any, version: int | None = None) -> bool:
        return self._run(f"DELETE FROM {TABLE} WHERE name = %s", self.make_key(key, version))[1] > 0

    def clear(self) -> None:
        self._run(f"DELETE FROM {TABLE}")

    def forget_expired(self) -> None:
        self._run(f"DELETE FROM {TABLE} WHERE expires <= %s", time.time())

    def _put(self, name: str, value: Any, timeout: Any, *, replacing: float) -> bool:
        expires = self.get_backend_timeout(timeout) or NEVER
        return self._run(PUT, name, pickle.dumps(value), expires, replacing)[1] > 0

    def _run(self, query: str, *values: Any) -> tuple[list[Any], int]:
        cursor: Any
        if connection.vendor == "sqlite":
            self._file = self._file or _open_file()
            cursor = self._file.cursor()
            query = query.replace("%s", "?")
        else:
            cursor = connection.cursor()
        with closing(cursor):
            cursor.execute(query, values)
            return cursor.fetchall() if cursor.description else [], cursor.rowcount


def _open_file() -> sqlite3.Connection:
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    file = sqlite3.connect(
        settings.DATA_DIR / "rate-limits.sqlite3", timeout=10, isolation_level=None, check_same_thread=False
    )
    file.executescript(
        "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL;"
        f"CREATE TABLE IF NOT EXISTS {TABLE} (name TEXT PRIMARY KEY, value BLOB, expires REAL)"
    )
    return file
