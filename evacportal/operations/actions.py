"""Changes to the installation as a whole. They are made from the command line, so the actor is the system."""

from datetime import datetime

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Agency, Commission, User
from evacportal.audit import kinds
from evacportal.audit.hashing import timestamp
from evacportal.common.errors import Invalid
from evacportal.operations import keys, scheduler
from evacportal.operations.models import Installation, Lease
from evacportal.rosters.actions import create_commission
from incidents.orders.ending import abandon_unfinished


def first_administrator(*, name: str, username: str, email: str, password: str) -> User:
    """Checked and with its password hashed, but not saved."""
    first, _, last = name.strip().rpartition(" ")
    user = User(
        username=username, email=email.lower(), first_name=first or last, last_name=last if first else ""
    )
    user.is_superuser = True
    try:
        user.clean_fields(exclude=["password"])
        validate_password(password, user)
    except ValidationError as error:
        raise Invalid(" ".join(error.messages)) from None
    user.set_password(password)
    return user


@transaction.atomic
def set_up(commission: str, *, time_zone: str, administrator: User) -> Commission:
    Installation.objects.create(pk=1, demo=False, key_fingerprints=keys.fingerprints())
    administrator.save()
    return create_commission(commission, actor=SYSTEM, administrator=administrator, time_zone=time_zone)


@transaction.atomic
def resume_after_restore(made_at: datetime) -> None:
    """Nothing that was under way when the backup was made may sound, and each trail records its gap."""
    abandon_unfinished()
    Lease.objects.filter(name=scheduler.LEASE).delete()
    Installation.objects.update(backed_up_at=made_at)
    summary = f"Restored from a backup made at {made_at:%Y-%m-%d %H:%M:%S} UTC. Anything later is not in it."
    for agency_id in Agency.objects.values_list("pk", flat=True):
        kinds.INSTALLATION_RESTORED.record(agency_id, SYSTEM, summary, {"made_at": timestamp(made_at)})
