"""The scheduled check. Each round goes on from where the last ended, so its cost does not grow."""

import logging
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from evacportal.agencies.models import Agency, Commission
from evacportal.audit import checking, copies, guards
from evacportal.audit.alarms import raise_alarm, standing_alarm
from evacportal.audit.checking import Break, Outcome
from evacportal.audit.models import Alarm

logger = logging.getLogger(__name__)

ROUND_SECONDS = 0.5


def run_round(seconds: float = ROUND_SECONDS) -> Outcome:
    outcome = Outcome()
    deadline = time.monotonic() + seconds
    start = _resume_at()
    for shard in copies.SHARDS[start:] + copies.SHARDS[:start]:
        checking.check_shard(shard, outcome)
        if time.monotonic() > deadline:
            break
    for broken in outcome.breaks:
        alarm(broken)
    unwritable = ""
    try:
        copies.keep(outcome.uncopied)
        _bookmark().write_text(shard)
    except OSError as error:
        unwritable = f"Seals cannot be copied to the data folder ({error.strerror}). Check the server's disk."
    standing_alarm("seals-uncopied", unwritable)
    lifted = guards.missing()
    advice = "Find out who removed them, then run “evacportal migrate”."
    standing_alarm("trail-unguarded", f"The database no longer guards the trail. {advice}" if lifted else "")
    return outcome


def alarm(broken: Break) -> None:
    """A break never heals, so once a person has cleared its alarm it stays only in the log and the review."""
    logger.error("%s", broken)
    key = f"trail-broken:{broken.chain}:{broken.seq}"
    if not Alarm.objects.filter(key=key).exists():
        for agency in Agency.objects.filter(pk=broken.agency) or Commission.objects.all():
            advice = "Keep your backups and the seals folder, and tell whoever runs the server."
            raise_alarm(agency.pk, key, f"The record fails its check. {broken} {advice}")


def _bookmark() -> Path:
    """Outside the database, whose owner could otherwise steer the check round a forgery."""
    return settings.DATA_DIR / "trail-checked-through"


def _resume_at() -> int:
    with suppress(OSError, ValueError):
        return copies.SHARDS.index(_bookmark().read_text()) + 1
    return 0
