import time

from celery import shared_task

from evacportal.common.schedule import every
from incidents.models import Incident
from incidents.review.trends import figures

LOOKS = 20
LOOK_SECONDS = 0.1


@shared_task
def draw_up_figures(incident_id: int) -> None:
    for incident in Incident.objects.filter(pk=incident_id).select_related("department"):
        _let_orders_end(incident)
        figures.refresh(incident)


def _let_orders_end(incident: Incident) -> None:
    """Closing stops what is sounding. Figures drawn before a worker records that would be stale at once."""
    for _ in range(LOOKS):
        if not incident.orders.filter(finished_at=None).exists():
            return
        time.sleep(LOOK_SECONDS)


@every(60)
def refresh_stale_figures() -> None:
    figures.refresh_stale()
