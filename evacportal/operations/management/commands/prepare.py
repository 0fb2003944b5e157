import argparse
import json
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from evacportal.operations import installation, keys
from evacportal.operations.models import Installation
from incidents import demo


class Command(BaseCommand):
    help = "Check the settings and bring the database up to this release, as `serve` does at every start."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--accept-keys",
            action="store_true",
            help="make this host's keys the ones that every host must have",
        )
        parser.add_argument("--seed-demo", type=int, metavar="FD", help=argparse.SUPPRESS)

    def handle(self, *args: Any, accept_keys: bool, seed_demo: int | None, **options: Any) -> None:
        if seed_demo is None:
            installation.required()
        installation.migrate()
        if accept_keys:
            keys.accept(*keys.VARIABLES)
        if seed_demo is not None:
            Installation.objects.get_or_create(pk=1, defaults={"demo": True})
            with open(seed_demo, "w") as answer:
                json.dump(demo.seed(), answer)
