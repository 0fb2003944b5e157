"""The demo's past incidents: fiction, acted out through the real actions before any worker is running."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from evacportal.agencies.models import Department
from incidents.demo.stage import Reenactment
from incidents.demo.stories import STORIES
from incidents.models import Incident
from incidents.orders import audio
from incidents.review.trends import figures
from sops.library.playbook import playbook_for


def add_past_incidents() -> None:
    """Safe to repeat: a department that has had any incident is left alone."""
    for slug, days_ago, hour, story in STORIES:
        department = Department.objects.filter(slug=slug, commission__slug="demo").first()
        if department is None or Incident.objects.filter(department=department).exists():
            continue
        day = timezone.localtime(timezone=department.zone) - timedelta(days=days_ago)
        start = day.replace(hour=hour, minute=7 + days_ago % 40)
        if playbook_for(department, start).find("evacuate"):
            with transaction.atomic(), Reenactment(department, start) as stage:
                story(stage)
            audio.discard_unused(stage.incident)  # Speech that was made ahead, once it had committed.
            figures.refresh(stage.incident)
