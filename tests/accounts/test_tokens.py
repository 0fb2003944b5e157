from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from rest_framework.test import APIClient

from evacportal.accounts.models import Token
from evacportal.accounts.tasks import warn_of_expiring_tokens
from evacportal.accounts.tokens import issue_system_token, issue_token, revoke_token, token_for
from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import Membership, Role
from evacportal.audit.models import Event
from evacportal.common.errors import Forbidden, Invalid
from tests.accounts.support import kinds, secret_on, sign_in
from tests.factories import UnitFactory, person

ENGINE_9 = {"department": "alder", "name": "Engine 9", "kind": "engine", "crew_size": 4}


def issue(user, agency, *roles, **options):
    return issue_token(user, agency, roles, name="Script", actor=Actor.person(user), **options)


def bearer(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"}, enforce_csrf_checks=True)


def test_a_token_adds_a_unit_in_its_owners_name(cast):
    response = bearer(issue(cast.author, cast.department, Role.ADMINISTRATOR)).post(
        "/api/v1/units/", ENGINE_9
    )
    assert response.status_code == 201
    assert response.json().items() >= ENGINE_9.items()
    assert Event.objects.get(kind="unit.added").actor == "Ada Alder-Author"


def test_a_departments_token_does_not_reach_its_owners_other_agencies(cast):
    theirs = UnitFactory(department=cast.neighbour)
    client = bearer(issue(cast.commission_author, cast.department, Role.ADMINISTRATOR))
    assert client.get(f"/api/v1/units/{theirs.pk}/").status_code == 404
    assert client.post("/api/v1/units/", ENGINE_9 | {"department": "birch"}).status_code == 404


def test_a_token_holds_only_its_own_roles_and_costs_three_reads(cast, django_assert_num_queries):
    agencies = [cast.commission.pk, cast.department.pk, cast.neighbour.pk]
    chief = person("Chris Chief", cast.commission, *Role)
    chief.is_superuser = True
    chief.save()
    Membership.objects.create(user=chief, agency=cast.elsewhere, role=Role.DISPATCHER)
    secret = issue(chief, cast.commission, Role.DISPATCHER)
    with django_assert_num_queries(3):
        user = token_for(secret).user
        assert user.grants == {agency: {"dispatcher"} for agency in agencies}
    assert not user.is_superuser


def test_a_token_loses_a_role_when_its_owner_does(cast):
    secret = issue(cast.author, cast.department, Role.ADMINISTRATOR)
    cast.author.memberships.update(role=Role.MEMBER)
    assert token_for(secret).user.grants == {}


def test_an_expired_revoked_or_unknown_token_is_refused(cast):
    secret = issue(cast.member, cast.department, Role.MEMBER)
    assert bearer(secret).get("/api/v1/units/").status_code == 200
    with time_machine.travel(timezone.now() + timedelta(days=366)):
        assert bearer(secret).get("/api/v1/units/").status_code == 401
    revoke_token(Token.objects.get(), actor=Actor.person(cast.author))
    for wrong in (secret, "", "evp_é"):
        response = bearer(wrong).get("/api/v1/units/")
        assert (response.status_code, response.json()["code"]) == (401, "authentication_failed")


def test_the_secret_is_stored_nowhere(cast):
    secret = issue_token(cast.member, cast.department, [Role.MEMBER], name="Script", actor=SYSTEM)
    assert secret[4:-4] not in f"{list(Token.objects.values())} {list(Event.objects.values())}"


def test_nobody_makes_a_token_for_another_person_or_beyond_their_roles(cast):
    with pytest.raises(Forbidden):
        issue_token(cast.member, cast.department, [Role.MEMBER], name="x", actor=Actor.person(cast.author))
    with pytest.raises(Invalid, match="not dispatcher"):
        issue(cast.member, cast.department, Role.DISPATCHER)
    with pytest.raises(Invalid, match="not administrator"):
        issue(cast.author, cast.commission, Role.ADMINISTRATOR)
    with pytest.raises(Invalid, match="two years"):
        issue(cast.member, cast.department, Role.MEMBER, expires_at=timezone.now() + timedelta(days=800))


def test_a_person_makes_and_revokes_a_token_on_their_account_page(cast):
    client = sign_in(cast.author.username)
    asked = {
        "name": "Report",
        "agency": cast.department.pk,
        "roles": "administrator",
        "scope": "read",
        "days": 30,
    }
    secret = secret_on(client.post("/accounts/tokens/new/", asked))
    assert secret not in client.get("/accounts/").text
    assert bearer(secret).get("/api/v1/units/").status_code == 200
    assert bearer(secret).post("/api/v1/units/", ENGINE_9).json()["code"] == "out_of_scope"
    client.post(f"/accounts/tokens/{Token.objects.get().pk}/revoke/")
    assert bearer(secret).get("/api/v1/units/").status_code == 401
    assert kinds(cast.department)[1:] == ["token.issued", "token.revoked"]


def test_a_systems_token_has_its_own_name_and_outlasts_its_maker(cast, client_of):
    asked = {
        "name": "Pager",
        "agency": cast.department.pk,
        "roles": "dispatcher",
        "scope": "full",
        "days": 365,
    }
    secret = secret_on(client_of(cast.author).post("/admin/accounts/token/add/", asked, format="multipart"))
    cast.author.memberships.all().delete()
    me = bearer(secret).get("/api/v1/me/").json()
    assert (me["name"], me["roles"]) == ("Pager (system)", {"alder": ["dispatcher"]})
    with pytest.raises(Invalid, match="Only a person"):
        issue_system_token(cast.department, [Role.APPROVER], name="Rubber stamp", actor=SYSTEM)


def test_a_cad_token_cannot_give_an_order(cast):
    _, secret = issue_system_token(cast.department, [Role.DISPATCHER], name="CAD", scope="cad", actor=SYSTEM)
    response = bearer(secret).post("/api/v1/incidents/1/orders/", {"signal": "evacuate"})
    assert (response.status_code, response.json()["code"]) == (403, "out_of_scope")


def test_a_systems_token_raises_one_alarm_before_it_expires(cast):
    issue_system_token(cast.department, [Role.DISPATCHER], name="CAD", actor=SYSTEM)
    warn_of_expiring_tokens()
    assert not cast.department.alarms.exists()
    with time_machine.travel(timezone.now() + timedelta(days=355)):
        warn_of_expiring_tokens()
        cast.department.alarms.update(cleared_at=timezone.now())
        warn_of_expiring_tokens()
    assert "“CAD” expires on" in cast.department.alarms.get().message


def test_a_member_sees_only_their_own_tokens(cast, client_of):
    issue(cast.dispatcher, cast.department, Role.DISPATCHER)
    issue(cast.member, cast.department, Role.MEMBER)
    assert [one["acts_as"] for one in client_of(cast.member).get("/api/v1/tokens/").json()["results"]] == [
        str(cast.member)
    ]
    assert len(client_of(cast.author).get("/api/v1/tokens/").json()["results"]) == 2
