"""What review does when an incident changes."""

from django.db import transaction

from evacportal.audit import seals
from evacportal.audit.models import Chain
from evacportal.celery import wake
from incidents.models import Incident


def closed(incident: Incident) -> None:
    """Called in the closing transaction, after its last event.

    The work waits for the commit, so it can neither fail the closing nor hold its lock. If it is lost,
    the scheduled sealing and the sweep for stale figures do it.
    """
    chain = Chain.objects.get(pk=incident.chain_id)
    transaction.on_commit(lambda: seals.seal([chain], "close"), robust=True)
    wake("incidents.review.tasks.draw_up_figures", incident.pk)
