"""An incident under one of the example SOPs, made through the real actions."""

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Member
from evacportal.audit.models import Event
from incidents import actions
from incidents.accountability.reading import assessment_of
from incidents.actions import accountability
from tests.factories import UnitFactory
from tests.sops.support import put_in_force

UNITS = (("Alder Engine 1", "engine", 4), ("Alder Ladder 2", "ladder", 3))


class Scene:
    """Two units and no hardware. The cast's member rides the engine."""

    def __init__(self, cast, sop="gloucester", **details):
        if sop:
            put_in_force(cast.department, sop)
        self.actor = Actor.person(cast.dispatcher)
        self.units = [
            UnitFactory(department=cast.department, name=name, kind=kind, crew_size=size)
            for name, kind, size in UNITS
        ]
        Member.objects.create(department=cast.department, name="Mo", unit=self.units[0], user=cast.member)
        self.incident = actions.open_incident(
            cast.department, "12 Alder Street", actor=self.actor, units=self.units, **details
        )
        self.engine, self.ladder = self.incident.crews.all()

    def order(self, signal="evacuate", by="incident_commander"):
        key = f"order {self.incident.orders.count()}"
        placed = actions.place_order(
            self.incident, signal, actor=self.actor, ordered_by=by, idempotency_key=key
        )
        return placed.order

    def count(self, crew, counted, **options):
        return accountability.record_count(crew, counted, actor=self.actor, **options)

    def count_everyone(self):
        for crew in self.incident.crews.filter(released_at=None):
            self.count(crew, crew.size)

    def repeat(self, order, **options):
        key = f"order {self.incident.orders.count()}"
        options = {"actor": self.actor, "ordered_by": "incident_commander", "idempotency_key": key, **options}
        return actions.repeat_order(order, **options).order

    @property
    def assessment(self):
        return assessment_of(self.incident.pk)

    def status(self, crew):
        return self.assessment.crews[crew.pk]

    def declare(self, kind="mayday", **options):
        return accountability.declare_emergency(self.incident, kind, actor=self.actor, **options)

    def clear(self, emergency, **options):
        accountability.clear_emergency(
            emergency, actor=self.actor, found="Kim", confirmed_by="Lee", **options
        )

    def close(self, **options):
        actions.close_incident(self.incident, actor=self.actor, **options)

    @property
    def par(self):
        return self.incident.pars.exclude(state="voided").last()

    def events(self, kind=""):
        return list(Event.objects.filter(chain=self.incident.chain_id, kind__startswith=kind))

    def kinds(self, kind=""):
        return [event.kind for event in self.events(kind)]
