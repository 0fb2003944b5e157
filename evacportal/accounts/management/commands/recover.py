from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from evacportal.accounts.people import restore_access
from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import User


class Command(BaseCommand):
    help = "Print a link at which a person who is locked out chooses a new password."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--remove-authenticator", action="store_true", help="for a lost phone")

    def handle(self, *args: Any, username: str, remove_authenticator: bool, **options: Any) -> None:
        user = User.objects.filter(username__iexact=username).first()
        if user is None:
            raise CommandError(f"Nobody has the username {username}.")
        self.stdout.write(restore_access(user, actor=SYSTEM, remove_authenticator=remove_authenticator))
