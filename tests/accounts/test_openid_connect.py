import re
from datetime import timedelta

import httpx
import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from evacportal.accounts.invitations import invite
from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Agency, Role, User
from evacportal.audit.models import Event
from tests.accounts.support import enrol, kinds, sign_in, who

LOGIN = "/accounts/oidc/sso/login/"


def through_provider(client=None, **fields):
    client = client or Client()
    back = httpx.get(client.post(LOGIN, fields).url, trust_env=False).headers["Location"]
    client.last = client.get(back)
    return client


def invitation(cast):
    return invite(cast.department, [Role.DISPATCHER], name="Ivy Irons", actor=SYSTEM)[1].split("/")[-2]


def test_an_invited_person_joins_with_no_password_and_comes_back(cast, provider):
    assert who(through_provider(invitation=invitation(cast)))
    client = through_provider()
    assert client.get("/api/v1/me/").json()["roles"] == {"alder": ["dispatcher"]}
    assert not User.objects.get(first_name="Ivy").has_usable_password()
    assert Event.objects.last().data["method"] == "openid_connect"
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        assert "sign out and in again" in client.get("/accounts/tokens/new/").text


@pytest.mark.parametrize(
    ("other", "pattern"), [("someone", r"ivy\.irons"), ("Ivy.Irons", r"ivy\.irons\.\w{6}")]
)
def test_a_username_is_made_of_the_invited_name_and_is_nobody_elses(cast, provider, other, pattern):
    User.objects.create(username=other)
    assert re.fullmatch(pattern, who(through_provider(invitation=invitation(cast))))


def test_a_matching_address_opens_no_account_and_makes_none(cast, provider):
    provider.person["email"] = cast.author.email
    client = through_provider(invitation="made-up")
    assert (client.last.status_code, who(client), User.objects.count()) == (403, None, 1)


def test_a_person_connects_their_own_account_and_still_needs_their_code(cast, provider):
    own = through_provider(sign_in(cast.dispatcher.username), process="connect")
    assert who(through_provider()) == cast.dispatcher.username
    assert "identity.connected" in kinds(cast.department)
    enrol(own)
    client = through_provider()
    assert (client.last.url, who(client)) == ("/accounts/2fa/authenticate/", None)


def test_a_required_app_can_be_set_up_with_no_password(cast, provider):
    Agency.objects.filter(pk=cast.department.pk).update(require_totp=True)
    client = through_provider(invitation=invitation(cast))
    assert who(client) is None
    enrol(client)
    assert who(client)


def test_a_token_meant_for_another_client_is_refused(cast, provider):
    provider.audience = "someone-else"
    client = through_provider(invitation=invitation(cast))
    assert "did not work" in client.last.text
    assert not User.objects.exists()


def test_a_provider_that_is_down_leaves_passwords_working(cast, provider, client):
    provider.shutdown()
    provider.server_close()
    assert "could not be reached" in client.post(LOGIN).text
    assert who(sign_in(cast.dispatcher.username))


def test_with_no_provider_there_is_no_such_page(client):
    assert client.post(LOGIN).status_code == 404
    assert "Continue with" not in client.get("/accounts/login/").text
