import json
import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from evacportal.accounts.tokens import issue_token
from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Role
from incidents import actions
from incidents.console import state
from incidents.console.state.orders import _results
from incidents.console.watching import ChangePoller
from tests.accountability.support import Scene
from tests.factories import person
from tests.rig.installation import until


def bearer(user, agency):
    return {
        "Authorization": f"Bearer {issue_token(user, agency, [Role.DISPATCHER], name='Wall', actor=SYSTEM)}"
    }


@contextmanager
def listening(portal, query, headers):
    def events(lines):
        for line in lines:
            if line.startswith("event: "):
                yield line.removeprefix("event: "), json.loads(next(lines).removeprefix("data: "))

    url = portal.url(f"/streams/console/?{query}")
    with httpx.stream("GET", url, headers=headers, timeout=60, trust_env=False) as response:
        assert response.headers["content-type"] == "text/event-stream"
        yield events(response.iter_lines())


def first(events, kind, having=lambda data: True):
    return next(data for name, data in events if name == kind and having(data))


def test_a_stream_begins_with_everything_and_then_sends_only_what_changed(portal, cast):
    scene = Scene(cast)
    scene.order()
    with listening(
        portal, f"incidents={scene.incident.pk}", bearer(cast.dispatcher, cast.department)
    ) as events:
        assert set(first(events, "incident")) == {"id", "seq", *state.PARTS}
        assert first(events, "beat")["workers"] is False
        scene.count(scene.engine, 4)
        change = first(events, "incident", lambda data: data["seq"] == scene.events()[-1].seq)
    assert "scene" not in change
    assert change["accountability"]["par"]["answers"][0]["state"] == "accounted"


@pytest.mark.parametrize(
    ("query", "status"),
    [("", 400), ("incidents=x", 400), (f"incidents={'1,' * 100}1", 400), ("incidents=99999", 404)],
)
def test_a_bad_request_for_a_stream_is_refused(cast, client_of, query, status):
    assert client_of(cast.dispatcher).get(f"/streams/console/?{query}").status_code == status


def test_a_guest_sees_one_incident_and_only_while_admitted(portal, cast):
    scene, guest = Scene(cast), person("Bea Birch", cast.neighbour, Role.DISPATCHER)
    private = actions.open_incident(cast.department, "Private", actor=scene.actor)
    actions.admit_guest(scene.incident, cast.neighbour, actor=scene.actor)
    query = f"board=1&incidents={private.pk},{scene.incident.pk}"
    owner = listening(portal, query, bearer(cast.dispatcher, cast.department))
    with owner, listening(portal, query, bearer(guest, cast.neighbour)) as events:
        opening = [next(events) for _ in range(4)]
        assert [(name, data.get("id")) for name, data in opening] == [
            *(
                ("incident", scene.incident.pk),
                ("gone", private.pk),
                ("card", scene.incident.pk),
                ("beat", None),
            )
        ]
        actions.remove_guest(scene.incident, cast.neighbour, actor=scene.actor)
        assert next(name for name, _ in events if name != "beat") == "gone"
        assert first(events, "beat")["open"] == []


def test_a_stream_ends_when_its_person_is_deactivated(portal, cast, monkeypatch):
    monkeypatch.setattr("incidents.console.stream.RECHECK_SECONDS", 0.2)
    headers = bearer(cast.dispatcher, cast.department)
    with listening(portal, "board=1", headers) as events:
        first(events, "beat")
        cast.dispatcher.is_active = False
        cast.dispatcher.save()
        assert {name for name, _ in events} <= {"beat"}
    assert (
        httpx.get(portal.url("/streams/console/?board=1"), headers=headers, trust_env=False).status_code
        == 401
    )


def test_watchers_share_one_thread_which_ends_with_the_last(portal, cast):
    scene, headers = Scene(cast), bearer(cast.dispatcher, cast.department)
    with ExitStack() as stack:

        def watch():
            events = stack.enter_context(listening(portal, f"incidents={scene.incident.pk}", headers))
            first(events, "beat")
            return events

        watchers, threads = [watch()], threading.active_count()
        watchers += [watch() for _ in range(10)]
        assert threading.active_count() <= threads
    until(lambda: not any(thread.name.startswith("console-poller") for thread in threading.enumerate()))


def test_a_look_that_fails_loses_no_change(cast, monkeypatch):
    scene, poller = Scene(cast), ChangePoller()
    watched = ({scene.incident.pk}, set())
    poller.look(*watched)
    scene.declare(who="Kim")
    with monkeypatch.context() as patch:
        patch.setitem(state.READERS, "accountability", lambda ids: connection.cursor().execute("NOT SQL"))
        with pytest.raises(Exception, match="NOT"), transaction.atomic():
            poller.look(*watched)
    assert "Kim" in poller.look(*watched).incidents[scene.incident.pk].parts["accountability"]


def test_reading_many_incidents_takes_no_more_queries_than_one(cast):
    scene = Scene(cast)
    ids = [scene.incident.pk]
    scene.order()
    for number in range(4):
        more = actions.open_incident(cast.department, f"{number} Elm", actor=scene.actor, units=scene.units)
        actions.place_order(more, "evacuate", actor=scene.actor, ordered_by="incident_commander")
        ids.append(more.pk)
    for name in ("accountability", "orders", "health", "card"):
        counts = []
        for some in (ids[:1], ids):
            with CaptureQueriesContext(connection) as queries:
                state.READERS[name](some)
            counts.append(len(queries))
        assert counts[0] == counts[1], name


@pytest.mark.parametrize(
    ("statuses", "shown", "failed"),
    [
        (["failed"], "failed", True),
        (["unknown", "confirmed"], "confirmed", False),
        (["failed", "manual"], "manual", False),
        (["manual", "missed"], "manual", False),
        (["failed", "stopped"], "failed", True),
    ],
)
def test_a_failure_stands_until_the_step_is_delivered(statuses, shown, failed):
    results = _results([[0, 0, status, False, ""] for status in statuses])
    assert (results["steps"][0], results["failed"]) == (shown, failed)
