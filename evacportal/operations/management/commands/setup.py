import getpass
import secrets
import sys
import zoneinfo
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandParser
from django.core.validators import RegexValidator, validate_email
from django.urls import reverse

from evacportal.agencies.models import User, validate_time_zone
from evacportal.common.errors import Conflict, Invalid
from evacportal.operations import actions, installation

# People sign in by username or by email address, so the one must not look like the other.
USERNAME = RegexValidator(r"^[\w.+-]{1,150}\Z", "A username is made of letters, digits and . + - _ alone.")
QUESTIONS: dict[str, tuple[str, Callable[[str], None]]] = {
    "commission": ("Name of the fire commission", lambda name: None),
    "time_zone": ("Its time zone, such as America/Chicago", validate_time_zone),
    "name": ("Full name of its first administrator", lambda name: None),
    "email": ("Their email address", validate_email),
    "username": ("The username they sign in with", USERNAME),
}


class Command(BaseCommand):
    help = "Set up a real, empty installation: its database, keys, first commission and first administrator."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        for field, (question, _) in QUESTIONS.items():
            parser.add_argument(_flag(field), help=question)
        parser.add_argument(
            "--password-stdin",
            action="store_true",
            help="Read their password from standard input. Otherwise it is asked for, or made up.",
        )
        parser.add_argument("--data", metavar="DIR", help="The data folder (default: ./evacportal-data)")

    def handle(self, *args: Any, **options: Any) -> None:
        found = installation.current()
        if found:
            installation.refuse_unless_kind(found, demo=False)
            raise Conflict(f"{installation.location()} is already set up; start it with `evacportal serve`.")
        interactive = sys.stdin.isatty() and not options["password_stdin"]
        if not interactive and (missing := [_flag(field) for field in QUESTIONS if not options[field]]):
            raise Invalid(f"There is no terminal to ask on, so give {', '.join(missing)}.")
        try:
            answers = {field: self._answer(field, options[field]) for field in QUESTIONS}
            person = {field: answers[field] for field in ("name", "username", "email")}
            made_up = "" if interactive or options["password_stdin"] else secrets.token_urlsafe(15)
            if interactive:
                administrator = self._with_typed_password(person)
            else:
                password = made_up or sys.stdin.readline().rstrip("\r\n")
                administrator = actions.first_administrator(**person, password=password)
        except (EOFError, KeyboardInterrupt):
            raise Invalid("\nNothing was set up.") from None
        installation.migrate()
        commission = actions.set_up(
            answers["commission"], time_zone=answers["time_zone"], administrator=administrator
        )
        self.stdout.write(f"{commission} is set up in {installation.location()}.")
        if made_up:
            self.stdout.write(f"The password of {administrator.username} is {made_up}")
        self.stdout.write(
            f"Next, run `evacportal serve` with the same settings, open "
            f"{settings.BASE_URL}{reverse('operations:checklist')} and sign in as {administrator.username}."
        )

    def _answer(self, field: str, given: str | None) -> str:
        question, check = QUESTIONS[field]
        while True:
            answer = (given or input(f"{question}: ")).strip()
            if field == "time_zone":
                answer = _as_listed(answer)
            try:
                if not answer:
                    raise ValidationError("This cannot be blank.")
                check(answer)
            except ValidationError as error:
                if given:
                    raise Invalid(f"{_flag(field)}: {error.messages[0]}") from None
                self.stderr.write(error.messages[0])
            else:
                return answer

    def _with_typed_password(self, person: dict[str, str]) -> User:
        # Asking for the password again could not mend a fault in the rest.
        actions.first_administrator(**person, password=secrets.token_urlsafe())
        while True:
            password = getpass.getpass("Their password: ")
            try:
                administrator = actions.first_administrator(**person, password=password)
            except Invalid as refusal:
                self.stderr.write(refusal.message)
                continue
            if getpass.getpass("The same again: ") == password:
                return administrator
            self.stderr.write("The two passwords differ.")


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def _as_listed(zone: str) -> str:
    """Letter case, and a space for an underscore, make no difference."""
    listed = {name.lower(): name for name in zoneinfo.available_timezones()}
    return listed.get(zone.lower().replace(" ", "_"), zone)
