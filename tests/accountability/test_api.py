import pytest

from incidents import actions
from tests.accountability.support import Scene


@pytest.fixture
def scene(cast):
    return Scene(cast)


@pytest.fixture
def call(cast, client_of):
    client = client_of(cast.dispatcher)

    def call(path, body=None, status=200, method="post"):
        response = getattr(client, method)(f"/api/v1/{path}", body or {})
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    return call


def test_a_whole_incident_through_the_api(scene, call):
    here = f"incidents/{scene.incident.pk}/"
    assert call(here, method="get")["par"] is None
    call(f"{here}orders/", {"signal": "evacuate", "ordered_by": "incident_commander"}, 201)
    par = call(here, method="get")["par"]
    assert (par["state"], par["outstanding"]) == ("open", [unit.pk for unit in scene.units])
    assert call(f"{here}close/", status=409)["code"] == "unaccounted_for"

    assert call(f"crews/{scene.engine.pk}/heard/")["state"] == "heard"
    assert call(f"crews/{scene.engine.pk}/count/", {"counted": 3, "missing": "Kim"})["state"] == "short"
    mayday = f"emergencies/{call(f'{here}emergencies/', status=201)['id']}/"
    assert call(mayday, {"crew": scene.engine.pk, "report": {"air": "Low"}}, method="patch")["name"]
    assert call(f"{mayday}acknowledge/")["acknowledged_by"] == ""
    assert call(f"{mayday}checklist/", {"key": "risk"})["checklist"][0]["done_at"]
    (team,) = call(f"{mayday}measures/", {"kind": "rescue_entry", "note": "RIC"})["measures"]
    assert call(f"measures/{team['id']}/out/")["out_at"]
    assert list(call(f"{mayday}clear/", {"found": "Kim"}, 400)["fields"]) == ["confirmed_by"]
    call(f"{mayday}clear/", {"found": "Kim", "confirmed_by": "Lee"})
    for crew in (scene.engine, scene.ladder):
        call(f"crews/{crew.pk}/count/", {"counted": crew.size})

    assert call(f"{here}accountability/", method="get")["silence_may_end"]
    assert call(f"{here}silence/end/")["silence"] is None
    assert call(f"{here}reentry/", {"authorised_by": "incident_commander"})["evacuation"]["ended_at"]
    assert [par["state"] for par in call(f"{here}pars/", method="get")["results"]] == ["complete"]
    call(f"{here}close/")
    call(f"{here}notes/", {"text": "A late thought"}, 204)


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"counted": -1},
        {"counted": 100},
        {"counted": "all"},
        {"counted": 4, "at": "yesterday"},
        {"counted": 4, "at": "0001-01-01T00:00:00+14:00"},
        {"counted": 4, "at": "9999-12-31T23:59:59Z"},
    ],
)
def test_a_bad_count_is_refused_and_counts_nobody(scene, call, body):
    scene.order()
    assert call(f"crews/{scene.engine.pk}/count/", body, 400)["fields"]
    assert not scene.events("par.counted")


def test_a_mayday_cannot_name_a_unit_of_another_incident(scene, call, cast):
    other = actions.open_incident(cast.department, "9 Elm", actor=scene.actor)
    assert "crew" in call(f"incidents/{other.pk}/emergencies/", {"crew": scene.engine.pk}, 400)["fields"]
