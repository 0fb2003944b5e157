from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from evacportal.accounts.invitations import invite, revoke_invitation
from evacportal.accounts.models import Invitation
from evacportal.agencies.access import Actor
from evacportal.agencies.models import Agency, Member, Role, User
from evacportal.audit.models import Event
from tests.accounts.support import NEW_PASSWORD, kinds, secret_on, sign_in, wait_for_mail, who

IVY = {"name": "Ivy Irons", "username": "Ivy", "password": NEW_PASSWORD, "again": NEW_PASSWORD}


def link_for(cast, email="Ivy@example.test"):
    actor = Actor.person(cast.author)
    return urlsplit(
        invite(cast.department, [Role.DISPATCHER], name="Ivy Irons", email=email, actor=actor)[1]
    ).path


def test_a_link_shown_once_makes_one_account(cast, client, client_of):
    entry = Member.objects.create(department=cast.department, name="Ivy Irons", email="ivy@example.test")
    asked = {
        "name": "Ivy",
        "email": "ivy@example.test",
        "agency": cast.department.pk,
        "roles": ["dispatcher", "member"],
    }
    page = client_of(cast.author).post("/admin/accounts/invitation/add/", asked, format="multipart")
    link = urlsplit(secret_on(page)).path
    assert link.split("/")[-2] not in f"{list(Invitation.objects.values())} {list(Event.objects.values())}"
    client.post(link, IVY)
    assert client.get("/api/v1/me/").json()["roles"] == {"alder": ["dispatcher", "member"]}
    assert kinds(cast.department)[:3] == ["invitation.issued", "invitation.accepted", "role.granted"]
    entry.refresh_from_db()
    assert entry.user.username == "ivy"
    assert Client().post(link, IVY | {"username": "ivy2"}).status_code == 404


def test_it_is_mailed_when_there_is_a_mail_server(
    cast, settings, mailoutbox, django_capture_on_commit_callbacks
):
    settings.MAIL_CONFIGURED = True
    with django_capture_on_commit_callbacks(execute=True):
        link = link_for(cast)
    assert link in wait_for_mail(mailoutbox).body


def test_a_person_from_another_agency_joins_with_the_account_they_have(cast):
    client = sign_in(cast.outsider.username)
    client.post(link_for(cast))
    assert client.get("/api/v1/me/").json()["roles"]["alder"] == ["dispatcher"]


def test_inviting_someones_address_gives_no_hold_on_their_account(cast, client):
    password = cast.outsider.password
    link = link_for(cast, cast.outsider.email)
    assert "Otto" not in client.get(link).text
    client.post(link, IVY)
    assert who(client) == "ivy"
    otto = User.objects.get(pk=cast.outsider.pk)
    assert (otto.password, otto.holds(cast.department.pk)) == (password, False)
    assert who(sign_in(otto.email)) == otto.username


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"username": "ADA-alder-author"}, "Choose another username"),
        ({"username": "otto@example.test"}, "Use only letters"),
        ({"password": "short", "again": "short"}, "too short"),
        ({"again": "something else again"}, "differ"),
        ({"name": "Ivy\x07"}, "cannot be shown"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_link_open(cast, client, change, said):
    link = link_for(cast)
    assert said in client.post(link, IVY | change).text
    assert client.post(link, IVY).status_code == 302


def test_it_closes_after_a_week_when_withdrawn_and_when_its_sender_leaves(cast, client):
    withdrawn = link_for(cast)
    revoke_invitation(Invitation.objects.get(), actor=Actor.person(cast.author))
    link = link_for(cast)
    assert (client.get(withdrawn).status_code, client.get(link).status_code) == (404, 200)
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        assert client.get(link).status_code == 404
    cast.author.memberships.all().delete()
    assert client.get(link).status_code == 404
    client.force_login(cast.commission_author)
    listed = client.get("/api/v1/invitations/").json()["results"]
    assert [invitation["state"] for invitation in listed] == ["revoked", "lapsed"]
    assert ">Revoke<" in client.get(f"/admin/accounts/invitation/{listed[1]['id']}/change/").text


def test_an_open_session_cannot_join_an_agency_without_the_app_that_it_requires(cast):
    Agency.objects.filter(pk=cast.department.pk).update(require_totp=True)
    assert "requires an authenticator" in sign_in(cast.outsider.username).post(link_for(cast)).text
    assert Invitation.objects.get().state == "active"


def test_the_api_gives_the_link_only_once(cast, client_of):
    client = client_of(cast.author)
    made = client.post("/api/v1/invitations/", {"agency": "alder", "name": "Ivy", "roles": ["member"]}).json()
    assert "/accounts/invitation/" in made["link"]
    assert client.get(f"/api/v1/invitations/{made['id']}/").json()["link"] is None
    upward = {"agency": cast.commission.slug, "name": "Me", "roles": ["administrator"]}
    assert client.post("/api/v1/invitations/", upward).status_code == 404
    assert client_of(cast.dispatcher).get("/api/v1/invitations/").json()["results"] == []
