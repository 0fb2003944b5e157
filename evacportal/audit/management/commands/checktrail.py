from typing import Any

from django.core.management.base import BaseCommand, CommandError

from evacportal.audit import checking, copies, guards, keys
from evacportal.audit.signing import fingerprint


class Command(BaseCommand):
    help = "Check every trail in the database against its hashes, its seals and the seals' copies."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        outcome = checking.Outcome()
        for shard in copies.SHARDS:
            checking.check_shard(shard, outcome)
        faults = [str(broken) for broken in outcome.breaks]
        lifted = guards.missing()
        if lifted:
            faults.append(f"These triggers are gone: {', '.join(lifted)}. “evacportal migrate” lays them.")
        if faults:
            raise CommandError("\n".join(["The record is not intact.", *faults]))
        counts = f"{outcome.chains:,} trails, {outcome.events:,} events, {outcome.seals:,} seals"
        self.stdout.write(f"The record is intact: {counts}.")
        self.stdout.write(f"Seal key: {fingerprint(keys.current().public)}")
        if outcome.uncopied:
            self.stdout.write(f"{len(outcome.uncopied):,} seals have no copy in {copies.folder()} yet.")
