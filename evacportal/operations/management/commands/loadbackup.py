from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.db import connection, transaction

from evacportal.common.errors import Refusal
from evacportal.operations import actions, installation
from evacportal.operations.backups import archive, postgresql, restore, transfer


class Command(BaseCommand):
    help = "Internal: the part of `restore` that needs the restored keys."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        step = parser.add_mutually_exclusive_group(required=True)
        step.add_argument("--migrate-only", action="store_true")
        step.add_argument("--made-at", type=datetime.fromisoformat)

    def handle(self, *args: Any, made_at: datetime | None, **options: Any) -> None:
        stage = settings.DATA_DIR
        if not stage.name.startswith(restore.STAGE):
            raise Refusal("This is a step of `evacportal restore`; run that instead.")
        into_postgresql = connection.vendor == "postgresql"
        if into_postgresql:
            postgresql.refuse_unless_empty_and_unused()
            if (stage / archive.POSTGRESQL).exists():
                postgresql.load(stage / archive.POSTGRESQL)
        installation.migrate()
        if made_at:
            with transaction.atomic():
                if into_postgresql and (stage / archive.SQLITE).exists():
                    transfer.copy_from_sqlite(stage / archive.SQLITE)
                actions.resume_after_restore(made_at)
