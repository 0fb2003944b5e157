import os
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from evacportal.common.errors import Invalid
from evacportal.operations.backups import backup


class Command(BaseCommand):
    help = "Write the database, keys and seal copies to one file, and print its path. Safe while running."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "destination", nargs="?", default=".", help="a new file, or a folder (default: here)"
        )
        parser.add_argument("--data", metavar="DIR", help="the data folder (default: ./evacportal-data)")

    def handle(self, *args: Any, destination: str, **options: Any) -> None:
        if destination.endswith("/") and not Path(destination).is_dir():
            raise Invalid(f"There is no folder {destination}.")
        os.nice(10)
        self.stdout.write(str(backup.make(Path(destination).absolute())))
