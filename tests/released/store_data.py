"""Run in a child, against the released commit alone: fills an installation, and says what it holds.

That code never changes, so this may lean on any of it.
"""

from datetime import timedelta
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone

from evacportal.agencies.models import Department
from evacportal.audit import keys, seals
from evacportal.audit.signing import fingerprint
from incidents import actions, demo
from incidents.accountability import actions as accountability
from incidents.models import Incident
from incidents.review import actions as review
from incidents.review import exports
from incidents.review.demo.stage import Stage
from sops import downloads
from sops.models import Version


def mid_par(stage, crews):
    whole, short, heard, _ = crews
    stage.evacuate(60)
    stage.after(5, accountability.record_count, whole, whole.size)
    stage.after(5, accountability.record_count, short, short.size - 1, missing="Kim Fictional")
    stage.after(5, accountability.record_heard, heard)


def mayday(stage, crews):
    call = stage.after(
        60, accountability.declare_emergency, stage.incident, crew=crews[1], who="Lee Fictional"
    )
    stage.perform()
    stage.after(5, accountability.record_measure, call, "rescue_entry", crew=crews[3])


def all_counted(stage, crews):
    stage.evacuate(60)
    stage.count(crews, pace=4)


def late_unit(stage, crews):
    all_counted(stage, crews)
    stage.after(5, actions.add_crew, stage.incident, name="Late Engine 9", size=3, zone="hot")


def main():
    call_command(
        "setup",
        commission="Tinder County",
        time_zone="UTC",
        name="Ida",
        email="ida@example.test",
        username="ida",
    )
    seeded = demo.seed()  # The five examples, each issued in a department, and four closed incidents.
    department = Department.objects.get(slug="gloucester")
    reviewed = Incident.objects.get(department=department)
    officer = Stage(department, timezone.now()).officer
    review.attach_file(reviewed, "sketch.txt", b"The rear stairs", actor=officer)
    review.sign_off(reviewed, "Both findings stand.", actor=officer)

    incidents = {"reviewed": reviewed}
    for story in (mid_par, mayday, late_unit, all_counted):
        with transaction.atomic(), Stage(department, timezone.now() - timedelta(minutes=15)) as stage:
            story(stage, stage.open(f"{len(incidents)} Alder Street", "hot hot warm cold"))
        incidents[story.__name__] = stage.incident

    for name, incident in {"closed": reviewed, "interim": incidents["mid_par"]}.items():
        Path(f"{name}.zip").write_bytes(exports.export(incident, "evidence.zip", actor=officer)[1].read())
    versions = {version.procedure.agency.slug: version for version in Version.objects.all()}
    for slug, version in versions.items():
        Path(f"{slug}.yaml").write_bytes(downloads.procedure_file(version))
    seals.seal_what_has_moved()

    return {
        **seeded,
        "seal_key": fingerprint(keys.current().public),
        "incidents": {name: incident.pk for name, incident in incidents.items()},
        "versions": {slug: {"id": one.pk, "hash": one.content_hash} for slug, one in versions.items()},
        "primary_keys": {
            model._meta.db_table: model._meta.pk.column
            for model in apps.get_models(include_auto_created=True)
        },
    }
