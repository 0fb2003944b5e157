import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def giving_way(items: Iterable[Item]) -> Iterator[Item]:
    """Releases the GIL between rows, or an order would wait for it after each query."""
    for count, item in enumerate(items):
        if count % 4 == 0:
            time.sleep(0)
        yield item
