"""Incidents and orders, made through the real actions."""

from evacportal.agencies.access import SYSTEM
from hardware.models import Channel, Horn
from incidents import actions
from sops.library.playbook import playbook_for
from tests.factories import UnitFactory
from tests.sops.support import put_in_force

PLAIN = """
format: 1
number: "1"
title: Alder evacuation
signals:
  - key: evacuate
    name: Evacuate
    ordered_by: [incident_commander]
    radio:
      steps: [{tone: steady, seconds: 2}]
    horn: {blasts: [3, 3, 3]}
"""
NOWHERE = {"host": "127.0.0.1", "port": 9}


def wired_unit(department, **fields):
    """A unit with a horn that no test ever connects to."""
    unit = UnitFactory(department=department, **fields)
    Horn.objects.create(unit=unit, driver="waveshare", config={**NOWHERE, "relay": 1, "framing": "rtu"})
    return unit


def wired_channel(department, name="Alder Tac 1"):
    return Channel.objects.create(department=department, name=name, driver="rtp", config=NOWHERE)


def an_incident(department, procedure=PLAIN, **details):
    if not playbook_for(department).signals:
        put_in_force(department, procedure)
    return actions.open_incident(department, "12 Alder St", actor=SYSTEM, **details)


def an_order(incident, signal="evacuate", **options):
    options = {"actor": SYSTEM, "ordered_by": "incident_commander", **options}
    return actions.place_order(incident, signal, **options).order


def kinds(incident, prefix=""):
    return list(incident.chain.events.filter(kind__startswith=prefix).values_list("kind", flat=True))
