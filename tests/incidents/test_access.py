import pytest
from django.http import Http404

from evacportal.agencies.access import SYSTEM
from incidents import actions
from incidents.access import changing, incident_to_signal, visible_incident
from incidents.console.watching import ChangePoller
from incidents.models import Incident
from tests.factories import person
from tests.incidents.support import an_incident


def test_a_change_begins_with_every_field_of_the_incident_as_it_is_stored(cast):
    incident = an_incident(cast.department)
    fields = [field.attname for field in Incident._meta.fields]
    stored = [getattr(incident, name) for name in fields]
    for name in set(fields) - {"id", "chain_id"}:
        setattr(incident, name, -1)
    with changing(incident):
        assert [getattr(incident, name) for name in fields] == stored


def test_every_way_to_an_incident_admits_whom_the_gate_admits(cast):
    incident = an_incident(cast.department)
    guest = person("Gus Guest", cast.neighbour, "dispatcher")
    people = [cast.dispatcher, cast.member, cast.commission_author, guest, cast.outsider]
    for admitted in (people[:3], people[:4]):
        snapshot = ChangePoller().look({incident.pk}, set())
        for user in people:
            assert Incident.objects.visible_to(user).exists() == (user in admitted)
            assert (incident.pk in snapshot.view_of(user.agency_ids())[0]) == (user in admitted)
            for find in (visible_incident, incident_to_signal):
                if user in admitted:
                    assert find(user, incident.pk) == incident
                else:
                    with pytest.raises(Http404):
                        find(user, incident.pk)
        actions.admit_guest(incident, cast.neighbour, actor=SYSTEM)
