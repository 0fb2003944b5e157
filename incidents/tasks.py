from datetime import timedelta

from celery import shared_task
from django.db import DatabaseError, InterfaceError, connection
from django.utils import timezone

from evacportal.common.schedule import every
from hardware import health
from hardware.models import Horn
from incidents import readiness
from incidents.actions import accountability
from incidents.engine.conductor import Conductor
from incidents.models import Crew, Incident, Worker
from incidents.orders import audio

DAY = 24 * 3600


@shared_task
def conduct(order_id: int) -> None:
    """Wakes this worker for one order. Without the message, a sweep would find it a little later."""
    if Conductor.current:
        try:
            Conductor.current.conduct(order_id)
        except (DatabaseError, InterfaceError):
            connection.close()
            raise


@shared_task
def ping() -> None:
    """Walks an order's path with no order, so that the first real one finds every connection open."""
    conduct(0)


@shared_task
def render_ahead(incident_id: int) -> None:
    for incident in Incident.objects.filter(pk=incident_id, closed_at=None):
        audio.render_ahead(incident)


@every(30)
def render_for_open_incidents() -> None:
    """Catches a lost message, and a version that came into force during the incident."""
    recent = Incident.objects.filter(closed_at=None, opened_at__gt=timezone.now() - timedelta(days=7))
    for incident in recent.select_related("department"):
        audio.render_ahead(incident)


@every(2)
def poll_horns_on_scene() -> None:
    units = Crew.objects.filter(incident__closed_at=None, released_at=None).values("unit")
    horns = list(Horn.objects.filter(unit__in=units, enabled=True).values_list("pk", flat=True))
    if horns:
        health.poll(horns)


@every(5)
def start_due_pars() -> None:
    accountability.start_due_pars()


@every(10)
def alarm_on_lasting_faults() -> None:
    readiness.alarm_on_lasting_faults()


@every(3600)
def forget_old_workers() -> None:
    Worker.objects.filter(
        pk__in=[worker.pk for worker in Worker.objects.all() if worker.silent_for > DAY]
    ).delete()
