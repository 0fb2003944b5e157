import pytest

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import Role
from evacportal.common.errors import Conflict, Forbidden, Invalid
from incidents import actions
from incidents.models import Crew, Incident
from tests.factories import UnitFactory, person
from tests.incidents.support import an_incident, an_order, kinds, wired_channel

URL = "/api/v1/incidents/"


def test_an_incident_opens_with_its_units_and_channels(cast, client_of):
    unit, channel = UnitFactory(department=cast.department), wired_channel(cast.department)
    body = {
        "department": "alder",
        "address": "1400 N\nCox St",
        "box": None,
        "units": [unit.pk] * 2,
        "channels": [channel.pk],
    }
    shown = client_of(cast.dispatcher).post(URL, body).data
    assert (shown["address"], shown["box"], shown["par"]) == ("1400 N Cox St", "", None)
    assert (shown["units"], shown["channels"]) == ([unit.pk], [channel.pk])
    assert kinds(Incident.objects.get()) == ["incident.opened", "crew.joined", "channel.added"]


def test_another_departments_unit_opens_nothing(cast, client_of):
    body = {
        "department": "alder",
        "address": "1 Elm St",
        "units": [UnitFactory(department=cast.neighbour).pk],
    }
    assert client_of(cast.dispatcher).post(URL, body).status_code == 404
    county = person("Cy County", cast.commission, Role.DISPATCHER)
    assert "Give them access first" in client_of(county).post(URL, body).data["detail"]
    assert not Incident.objects.exists()


@pytest.mark.parametrize("address", ["", "  \n", "x" * 201])
def test_a_location_is_needed_and_is_limited(cast, address):
    with pytest.raises(Invalid) as refusal:
        actions.open_incident(cast.department, address, actor=SYSTEM)
    assert list(refusal.value.fields) == ["address"]


def test_two_people_changing_one_crew_lose_nothing(cast):
    crew = actions.add_crew(an_incident(cast.department), actor=SYSTEM, name="Tanker 7", home="Elm Twp")
    stale = Crew.objects.get()
    actions.update_crew(crew, actor=SYSTEM, zone="hot")
    actions.update_crew(stale, actor=SYSTEM, size=3)
    assert Crew.objects.values_list("zone", "size").get() == ("hot", 3)


def test_a_unit_is_on_scene_once_and_may_come_back(cast):
    unit = UnitFactory(department=cast.department)
    incident = an_incident(cast.department, units=[unit])
    with pytest.raises(Conflict, match="already on"):
        actions.add_crew(incident, unit, actor=SYSTEM)
    actions.release_crew(incident.crews.get(), actor=SYSTEM)
    actions.add_crew(incident, unit, actor=SYSTEM)
    assert kinds(incident, "crew") == ["crew.joined", "crew.released", "crew.joined"]


def test_there_is_always_a_primary_channel_while_any_is_in_use(cast):
    incident = an_incident(cast.department)
    first, second, third = (actions.add_channel(incident, actor=SYSTEM, name=f"Tac {n}") for n in (1, 2, 3))
    actions.make_primary(third, actor=SYSTEM)
    actions.remove_channel(third, actor=SYSTEM)
    assert list(incident.channels.values_list("pk", "primary")) == [(first.pk, True), (second.pk, False)]


def test_a_transfer_of_command_names_both(cast):
    incident = an_incident(cast.department, commander="Engine 1")
    actions.transfer_command(incident, "Battalion 2", actor=SYSTEM)
    assert incident.chain.events.last().summary == "Command passed from Engine 1 to Battalion 2."


def test_a_guest_runs_that_one_incident_and_cannot_close_or_share_it(cast):
    shared, _private = an_incident(cast.department), an_incident(cast.department)
    guest = person("Gus Guest", cast.neighbour, Role.DISPATCHER)
    actions.admit_guest(shared, cast.neighbour, actor=SYSTEM)
    assert list(Incident.objects.visible_to(guest)) == [shared]
    assert not Incident.objects.owned_by(guest).exists()
    crew = actions.add_crew(
        shared, UnitFactory(department=cast.neighbour, name="E5"), actor=Actor.person(guest)
    )
    assert str(crew) == "E5 (Birch Fire)"
    assert an_order(shared, actor=Actor.person(guest)).placed_by == "Gus Guest"
    with pytest.raises(Forbidden):
        actions.close_incident(shared, actor=Actor.person(guest))
    with pytest.raises(Forbidden):
        actions.admit_guest(shared, cast.elsewhere, actor=Actor.person(guest))
    with pytest.raises(Conflict, match="Release the units"):
        actions.remove_guest(shared, cast.neighbour, actor=SYSTEM)


def test_events_are_paged_in_order_and_can_be_resumed(cast, client_of):
    incident, client = an_incident(cast.department), client_of(cast.member)
    for box in "abcd":
        actions.update_incident(incident, actor=SYSTEM, box=box)
    first = client.get(f"{URL}{incident.pk}/events/?limit=2&after=1").data
    second = client.get(first["next"]).data
    assert [event["seq"] for event in first["results"] + second["results"]] == [2, 3, 4, 5]
    assert second["next"] is None
    assert {"seq", "at", "kind", "actor", "hash"} <= set(first["results"][0])


def test_an_id_too_large_for_the_database_is_not_found(cast, client_of):
    assert client_of(cast.dispatcher).get(f"/incidents/{10**30}/").status_code == 404
