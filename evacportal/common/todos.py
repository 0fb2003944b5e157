from dataclasses import dataclass


@dataclass(frozen=True)
class Todo:
    """One line of "Waiting for you" on admin's first page."""

    text: str
    url: str
    warning: bool = False
