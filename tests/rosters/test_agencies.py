import pytest

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Agency, Member, Membership, Role, Unit
from evacportal.audit.models import Event
from evacportal.common.errors import Conflict, Forbidden, Invalid
from evacportal.rosters import actions
from hardware.models import Horn
from tests.factories import UnitFactory, person

ENGINE_9 = {"department": "alder", "name": "Engine 9", "kind": "engine", "crew_size": 4}


def submit(client, page, **fields):
    return client.post(f"/admin/agencies/{page}/", fields, format="multipart", follow=True)


def test_a_superuser_founds_a_commission_and_sees_no_other(cast, client_of):
    root = person("Root User", cast.department)
    root.is_superuser = True
    root.save()
    client = client_of(root)
    submit(client, "commission/add", name="Flint County", slug="flint", time_zone="America/Denver")
    flint = Agency.objects.get(slug="flint")
    page = submit(client, "department/add", commission=flint.pk, name="Cedar", slug="cedar", time_zone="UTC")
    assert "Cedar" in page.text
    assert client.get("/api/v1/me/").json()["roles"] == {
        "flint": ["administrator"],
        "cedar": ["administrator"],
    }
    assert "Tinder" not in client.get("/admin/agencies/commission/").text
    assert client.get(f"/admin/agencies/commission/{cast.commission.pk}/change/").status_code == 404
    assert list(flint.chains.get().events.values_list("kind", flat=True)) == [
        "commission.added",
        "role.granted",
        "department.added",
    ]


def test_a_commissions_administrator_adds_and_changes_a_department(cast, client_of):
    client = client_of(cast.commission_author)
    made = client.post(
        "/api/v1/departments/", {"commission": cast.commission.slug, "name": "Cedar Fire"}
    ).json()
    assert (made["slug"], made["time_zone"]) == ("cedar-fire", "America/New_York")
    url = f"/api/v1/departments/{made['id']}/"
    assert client.patch(url, {"time_zone": "Mars/Olympus"}).json()["fields"].keys() == {"time_zone"}
    assert client.patch(url, {"slug": cast.department.slug.upper()}).json()["fields"].keys() == {"slug"}
    client.patch(url, {"require_totp": True})
    assert (
        Event.objects.last().summary
        == "Cora County changed the department Cedar Fire (require an authenticator app)."
    )


def test_an_administrator_cannot_raise_their_own_reach(cast):
    ada = Actor.person(cast.author)
    for agency in (cast.commission, cast.neighbour):
        with pytest.raises(Forbidden):
            actions.grant_role(cast.author, agency, Role.ADMINISTRATOR, actor=ada)
    with pytest.raises(Forbidden):
        actions.create_department(cast.commission, "Mine", actor=ada)
    cast.department.commission = cast.elsewhere.commission
    with pytest.raises(Invalid, match="stays with its commission"):
        actions.save_agency(cast.department, actor=ada)


def test_another_agencys_person_is_as_one_who_does_not_exist(cast, client_of):
    client, strangers = (
        client_of(cast.author),
        [cast.outsider, person("Nia Next", cast.neighbour, Role.MEMBER)],
    )
    for pk in (*(user.pk for user in strangers), 999_999):
        assert (
            client.post("/api/v1/roles/", {"user": pk, "agency": "alder", "role": "member"}).status_code
            == 404
        )
        assert (
            client.post("/api/v1/members/", {"user": pk, "department": "alder", "name": "x"}).status_code
            == 404
        )
        assert client.get("/api/v1/roles/", {"user": pk}).json()["results"] == []
        page = submit(client, "membership/add", user=pk, agency=cast.department.pk, role="member").text
        assert ("valid choice" in page, "Otto" in page, "Nia" in page) == (True, False, False)
    with pytest.raises(Invalid, match="Invite"):
        actions.grant_role(cast.outsider, cast.department, Role.MEMBER, actor=Actor.person(cast.author))


def test_giving_and_taking_a_role_are_in_the_trail(cast, client_of):
    client = client_of(cast.author)
    entry = Member.objects.create(department=cast.department, name="Mo", user=cast.member)
    submit(client, "membership/add", user=cast.member.pk, agency=cast.department.pk, role="commander")
    for membership in Membership.objects.filter(user=cast.member).order_by("role"):
        submit(client, f"membership/{membership.pk}/delete", post="yes")
    assert [(event.kind, event.data["role"]) for event in Event.objects.all()] == [
        ("role.granted", "commander"),
        ("role.revoked", "commander"),
        ("role.revoked", "member"),
    ]
    entry.refresh_from_db()
    assert entry.user is None


def test_a_roles_history_says_who_gave_it(cast, client_of):
    role = actions.grant_role(cast.member, cast.department, Role.COMMANDER, actor=Actor.person(cast.author))
    history = client_of(cast.author).get(f"/admin/agencies/membership/{role.pk}/history/")
    assert "Ada Alder-Author gave Mo Alder-Member the role of commander" in history.text


def test_a_commission_keeps_its_last_administrator(cast):
    with pytest.raises(Conflict, match="only administrator"):
        actions.revoke_role(
            cast.commission_author.memberships.get(), actor=Actor.person(cast.commission_author)
        )


@pytest.mark.parametrize(
    "change",
    [
        {"name": "ENGINE  1"},
        {"code": "e1"},
        {"name": " "},
        {"name": "a\x1bb"},
        {"kind": "blimp"},
        {"crew_size": -1},
        {"crew_size": 100},
    ],
    ids=str,
)
def test_a_bad_unit_is_refused_by_field(cast, client_of, change):
    UnitFactory(department=cast.department, name="Engine 1", code="E1")
    response = client_of(cast.author).post("/api/v1/units/", ENGINE_9 | change)
    assert (response.status_code, response.json()["fields"].keys(), Unit.objects.count()) == (
        400,
        change.keys(),
        1,
    )


def test_a_refused_form_comes_back_as_it_was_typed(cast, client_of):
    UnitFactory(department=cast.department, name="Engine 1")
    typed = ENGINE_9 | {"department": cast.department.pk, "name": "engine 1", "code": "KEPT"}
    page = submit(client_of(cast.author), "unit/add", **typed).text
    assert "already has a unit named Engine 1" in page
    assert 'value="KEPT"' in page


def test_a_member_rides_only_their_own_departments_unit(cast, client_of):
    theirs = UnitFactory(department=cast.neighbour)
    sent = {"department": cast.department.slug, "name": "Al", "unit": theirs.pk}
    assert client_of(cast.commission_author).post("/api/v1/members/", sent).json()["fields"].keys() == {
        "unit"
    }


def test_a_unit_goes_only_when_nothing_rests_on_it(cast, client_of):
    client = client_of(cast.author)
    spare, fitted = UnitFactory.create_batch(2, department=cast.department)
    rider = Member.objects.create(department=cast.department, name="Al", unit=spare)
    Horn.objects.create(unit=fitted, driver="waveshare", config={})
    assert client.delete(f"/api/v1/units/{fitted.pk}/").json()["code"] == "in_use"
    assert client.delete(f"/api/v1/units/{spare.pk}/").status_code == 204
    rider.refresh_from_db()
    assert (rider.unit, Event.objects.get().kind) == (None, "unit.removed")


def test_lists_are_filtered_and_paged(cast, client_of):
    UnitFactory.create_batch(3, department=cast.department, kind="ladder")
    UnitFactory(department=cast.department)
    UnitFactory(department=cast.neighbour, kind="ladder")
    client = client_of(cast.commission_author)
    first = client.get("/api/v1/units/", {"department": "alder", "kind": "ladder", "limit": 2}).json()
    last = client.get(first["next"]).json()
    assert (len(first["results"]), len(last["results"]), last["next"]) == (2, 1, None)
