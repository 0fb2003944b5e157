import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.test import APIClient

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Membership, Role
from incidents.actions import open_incident
from tests.factories import person
from tests.routes.table import PUBLIC, all_routes

ROUTES = all_routes()
BY_ROLE = {
    Role.ADMINISTRATOR: "author",
    Role.APPROVER: "approver",
    Role.DISPATCHER: "dispatcher",
    Role.COMMANDER: "commander",
    Role.SAFETY_OFFICER: "safety_officer",
    Role.MEMBER: "member",
}


def route_names(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix
            yield from route_names(pattern.url_patterns, inner)
        elif pattern.name:
            yield prefix + pattern.name
        elif prefix != "admin:":  # Admin's unnamed routes only redirect to its named ones.
            yield f"unnamed route {pattern.pattern}"


def test_every_route_is_in_the_table():
    assert set(route_names(get_resolver().url_patterns)) - {route.name for route in ROUTES} == set()


def body_of(response):
    return (b"".join(response.streaming_content) if response.streaming else response.content).decode(
        errors="replace"
    )


def turned_away(response):
    return response.status_code in {401, 403, 404} or "/login/" in response.headers.get("Location", "")


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route.method} {route.name}")
def test_a_route_opens_to_its_roles_and_to_no_other_agency(route, cast):
    people = {role: getattr(cast, name) for role, name in BY_ROLE.items()}
    outsider = cast.outsider
    # Every role in another commission must add nothing to being a mere member here.
    both = person("Bo Both", cast.elsewhere.commission, *Role)
    Membership.objects.create(user=both, agency=cast.department, role=Role.MEMBER)
    arguments = route.make(cast)
    if not arguments and route.method == "get":  # Something to leak, even if the row makes nothing.
        open_incident(cast.department, "1 Alder Lane", actor=SYSTEM)
    url, data = reverse(route.name, args=arguments), route.data(cast)
    owned = (bool(arguments) or route.names_object) and not route.shared

    def request(user):
        client = APIClient()
        with transaction.atomic():
            if user:
                client.force_login(user)
            as_form = route.method != "get" and not route.name.startswith("api:")
            response = getattr(client, route.method)(
                url, data, **({"format": "multipart"} if as_form else {})
            )
            endless = response.headers.get("Content-Type", "").startswith("text/event-stream")
            response.shown = "" if endless else body_of(response)
            transaction.set_rollback(True)
        assert response.status_code != 405, "The table names the wrong method."
        assert response.status_code < 500
        return response

    if route.allowed == PUBLIC:
        response = request(None)
        assert response.status_code != 401
        assert "Alder" not in response.shown
        return
    assert turned_away(request(None)), "signed out"
    for role, user in people.items():
        response = request(user)
        assert turned_away(response) == (role not in route.allowed), f"{role}: {response.status_code}"
    response = request(outsider)
    assert "Alder" not in response.shown
    if owned:
        assert response.status_code in ({404} if route.allowed else {403, 404}), "outsider"
        assert turned_away(request(both)) == (Role.MEMBER not in route.allowed), (
            "a member here, all roles elsewhere"
        )
