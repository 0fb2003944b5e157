"""Small pieces of wording that every app needs. This needs no Django."""

from datetime import datetime, tzinfo


def one_line(text: str) -> str:
    """With whatever cannot be shown turned to a space, and single spaces between its words."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def local_day(moment: datetime, zone: tzinfo) -> str:
    local = moment.astimezone(zone)
    return f"{local.day} {local:%b %Y}"


def local_time(moment: datetime, zone: tzinfo) -> str:
    """As a page shows it: 3 Mar 2026, 14:05 EST."""
    return f"{local_day(moment, zone)}, {moment.astimezone(zone):%H:%M %Z}"


def stamp(moment: datetime, zone: tzinfo) -> str:
    """A local time to the second, in a form that sorts and that no country reads another way."""
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M:%S %Z}"
