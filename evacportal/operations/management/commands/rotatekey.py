from typing import Any

from django.core.management.base import BaseCommand, CommandError

from evacportal.audit import keys
from evacportal.audit.signing import fingerprint
from evacportal.operations.keys import rotate_seal_key
from evacportal.settings import env


class Command(BaseCommand):
    help = "Replace the key that seals the trail. Earlier seals and exported evidence stay valid."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            old, new = rotate_seal_key()
        except OSError as error:
            raise CommandError(f"The key was not replaced: {error}.") from None
        self.stdout.write(f"Old key: {fingerprint(old.public)}\nNew key: {fingerprint(new.public)}")
        if env.text(keys.VARIABLE):
            self.stdout.write(
                f"{keys.VARIABLE} still holds the old key. On every host, set it to the text in "
                f"{keys.path()}, and restart; give the first start --accept-keys."
            )
        self.stdout.write("Make a backup, and give the new fingerprint to whoever checks your evidence.")
