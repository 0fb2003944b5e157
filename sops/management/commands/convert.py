"""`evacportal convert`: a document as a procedure file, with no database."""

import io
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from evacportal.common.errors import Refusal
from sops.documents import importing, uploads
from sops.signals import format1, offers


class Command(BaseCommand):
    help = (
        "Print a Word, PDF, Markdown or text document as a procedure file, with the signals proposed from it."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("document", metavar="DOCUMENT")

    def handle(self, *args: Any, document: str, **options: Any) -> None:
        path = Path(document)
        try:
            with path.open("rb") as file:
                found = importing.read(path.name, file.read(uploads.PACKAGE_BYTES + 1))
        except OSError as error:
            raise CommandError(f"{document} cannot be read: {error.strerror}.") from None
        except Refusal as refusal:
            raise CommandError(f"{document}: {refusal.message}") from None
        spec = found.spec
        if found.text_only:
            proposal = offers.proposal_for(spec.text)
            spec = replace(spec, signals=proposal.signals, rules=proposal.rules)
        for warning in found.warnings:
            self.stderr.write(warning)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # Whatever the terminal's locale, as it is a file.
        self.stdout.write(format1.dump(spec, found.recordings), ending="")
