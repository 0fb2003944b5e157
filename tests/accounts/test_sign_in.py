import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.core.cache import cache
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from evacportal.accounts import people
from evacportal.agencies.access import Actor
from evacportal.agencies.models import Membership, Role, User
from evacportal.audit.models import Event
from evacportal.common.errors import Forbidden
from tests.accounts.support import (
    NEW_PASSWORD,
    kinds,
    secret_on,
    sign_in,
    use_reset_link,
    wait_for_mail,
    who,
)
from tests.factories import PASSWORD

DEE = "dee-alder-dispatcher"


@pytest.mark.parametrize("login", [DEE, f" {DEE.upper()} ", f"{DEE}@Example.test"])
def test_a_person_signs_in_by_username_or_address(cast, login):
    assert cast.dispatcher
    assert who(sign_in(login)) == DEE


def test_signing_in_and_out_is_in_the_trail_of_each_of_their_agencies_and_no_other(cast):
    Membership.objects.create(user=cast.dispatcher, agency=cast.elsewhere, role=Role.MEMBER)
    sign_in(DEE).post("/accounts/logout/")
    assert kinds(cast.department) == kinds(cast.elsewhere) == ["person.signed_in", "person.signed_out"]
    assert kinds(cast.neighbour) == []
    assert Event.objects.first().data == {
        "username": DEE,
        "method": "password",
        "totp": False,
        "address": "127.0.0.1",
    }


def test_there_is_no_sign_up_and_admin_has_no_door_of_its_own(cast, client):
    assert client.get("/accounts/signup/").status_code == 404
    response = client.post("/admin/login/", {"username": cast.author.username, "password": PASSWORD})
    assert response.url.startswith("/accounts/login/")
    assert who(client) is None


def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(cast):
    for login in (cast.dispatcher.username, "nobody"):
        assert "That username or password is wrong." in sign_in(login, "wrong").last.text


def test_five_wrong_passwords_stop_strangers_and_not_the_dispatchers_own_console(cast):
    on_duty, console = sign_in(cast.dispatcher.username), sign_in(DEE)
    console.post("/accounts/logout/")
    colleagues = sign_in(cast.member.username)
    colleagues.post("/accounts/logout/")
    for attempt in range(5):
        sign_in(DEE, "wrong", address=f"192.0.2.{attempt}")
    assert "Too many wrong tries" in sign_in(DEE).last.text
    assert who(sign_in(DEE, client=colleagues)) is None
    assert who(on_duty) == who(sign_in(DEE, client=console)) == DEE
    assert kinds(cast.department).count("sign_in.failed") == 1
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        assert who(sign_in(DEE)) == DEE


def test_a_flood_from_one_address_is_refused_and_takes_no_write_lock(cast):
    sign_in(cast.dispatcher.username, "wrong")
    with time_machine.travel(timezone.now(), tick=False), CaptureQueriesContext(connection) as queries:
        answers = [sign_in(DEE if attempt % 2 else f"x{attempt}", "wrong").last for attempt in range(61)]
    assert answers[-1].status_code == 429
    unshared = "accounts_cacheentry" if connection.vendor == "postgresql" else "no table"
    assert [
        query
        for query in queries
        if not query["sql"].startswith(("SELECT", "DECLARE")) and unshared not in query["sql"]
    ] == []
    assert who(sign_in(cast.member.username, address="192.0.2.9")) == cast.member.username


@pytest.mark.django_db(transaction=True)
def test_only_one_of_many_connections_adds_a_cache_key():
    def add(_):
        try:
            return cache.add("lock", 1, 60)
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(add, range(24))) == 1
    with time_machine.travel(timezone.now() + timedelta(seconds=61)):
        assert cache.get("lock") is None
        assert cache.add("lock", 2, 60)


def test_a_mailed_reset_link_works_once(
    cast, client, settings, mailoutbox, django_capture_on_commit_callbacks
):
    settings.MAIL_CONFIGURED = True
    with django_capture_on_commit_callbacks(execute=True):
        unknown = client.post("/accounts/password/reset/", {"email": "nobody@example.test"})
        known = client.post("/accounts/password/reset/", {"email": cast.dispatcher.email})
    assert unknown.url == known.url
    link = re.search(r"http\S+", wait_for_mail(mailoutbox).body)[0]
    assert [message.to for message in mailoutbox] == [[cast.dispatcher.email]]
    assert use_reset_link(link)
    assert not use_reset_link(link)
    assert who(sign_in(DEE, NEW_PASSWORD)) == DEE
    assert "password.reset" in kinds(cast.department)


def test_with_no_mail_server_an_administrator_hands_over_the_link(cast, client, client_of):
    assert "Ask your administrator" in client.get("/accounts/password/reset/").text
    page = client_of(cast.author).post(f"/admin/access/roles/{cast.dispatcher.memberships.get().pk}/restore/")
    assert "no-store" in page["Cache-Control"]
    assert use_reset_link(secret_on(page))
    assert kinds(cast.department) == ["reset_link.issued", "password.reset"]


def test_an_administrator_cannot_restore_an_account_that_reaches_further_than_they_do(cast):
    Membership.objects.create(user=cast.dispatcher, agency=cast.neighbour, role=Role.MEMBER)
    Membership.objects.create(user=cast.commission_author, agency=cast.department, role=Role.MEMBER)
    cast.member.is_superuser = True
    for user in (cast.dispatcher, cast.commission_author, cast.member, cast.outsider, cast.author):
        with pytest.raises(Forbidden):
            people.restore_access(user, actor=Actor.person(cast.author))
    assert use_reset_link(people.restore_access(cast.dispatcher, actor=Actor.person(cast.commission_author)))


def test_a_reset_link_dies_when_its_person_joins_another_agency(cast):
    link = people.restore_access(cast.dispatcher, actor=Actor.person(cast.author))
    Membership.objects.create(user=cast.dispatcher, agency=cast.elsewhere, role=Role.MEMBER)
    assert not use_reset_link(link)


def test_the_operator_can_restore_anyone(cast):
    call_command("recover", cast.commission_author.username, stdout=(printed := StringIO()))
    assert use_reset_link(printed.getvalue().strip())


def test_changing_an_address_takes_a_recent_password(cast):
    client = sign_in(cast.dispatcher.username)
    details = {"first_name": "Dee", "last_name": "Lane", "email": "Dee@Lane.test"}
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        asked = client.post("/accounts/details/", details)
        assert User.objects.get(username=DEE).last_name != "Lane"
        client.post(asked.url, {"password": PASSWORD})
    assert who(sign_in("dee@lane.test")) == DEE
    assert Event.objects.get(kind="account.changed").data["before"]["last_name"] == "Alder-Dispatcher"


def test_a_new_password_ends_other_sessions(cast):
    here, there = sign_in(cast.dispatcher.username), sign_in(DEE)
    here.post(
        "/accounts/password/change/",
        {"oldpassword": PASSWORD, "password1": NEW_PASSWORD, "password2": NEW_PASSWORD},
    )
    assert (who(here), who(there)) == (DEE, None)
    assert "password.changed" in kinds(cast.department)


@pytest.mark.parametrize("demo", [True, False])
def test_one_click_sign_in_is_only_for_the_demos_people_in_the_demo(cast, settings, demo):
    settings.DEMO = demo
    User.objects.filter(pk=cast.dispatcher.pk).update(email="dee@demo.invalid")
    client = Client()
    assert client.post("/accounts/demo/", {"username": cast.author.username}).status_code == 404
    page = client.get("/accounts/login/").text
    assert ("Dee Alder-Dispatcher" in page, "Ada" in page) == (demo, False)
    client.post("/accounts/demo/", {"username": DEE})
    assert who(client) == (DEE if demo else None)


def test_the_password_form_is_worded_like_the_others(cast, client_of):
    form = client_of(cast.member).get("/accounts/password/change/").context["form"]
    assert [field.label for field in form] == ["Current password", "New password", "New password again"]
