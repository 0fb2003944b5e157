"""What CAD can never do."""

import pytest

from evacportal.agencies.access import SYSTEM
from hardware.models import Channel, Horn
from incidents.cad.summary import cad_summary
from incidents.cad.webhooks import collecting, sending
from incidents.cad.webhooks.actions import create_webhook
from incidents.models import Order, Output
from incidents.orders.ending import abandon_unfinished
from tests.accountability.support import Scene
from tests.factories import UnitFactory

ENGINE, LADDER = "Alder Engine 1", "Alder Ladder 2"


@pytest.fixture
def scene(cast, cad):
    scene = Scene(cast)
    units = [{"number": ENGINE, "status": "on_scene", "size": 4}, {"number": LADDER, "status": "on_scene"}]
    cad.send(0, incident=scene.incident.pk, units=units)
    return scene


def test_a_cad_token_cannot_order_a_signal(cad, scene):
    body = {"signal": "evacuate", "ordered_by": "incident_commander"}
    assert cad.client.post(f"/api/v1/incidents/{scene.incident.pk}/orders/", body).status_code == 403
    assert not Order.objects.exists()


def test_what_cad_adds_during_a_signal_is_prompted_and_counted_but_not_driven(cast, cad, scene):
    wiring = {"host": "127.0.0.1", "port": 9}
    for code in ("E7", "E8"):
        unit = UnitFactory(department=cast.department, name=f"Engine {code}", code=code)
        Horn.objects.create(unit=unit, driver="waveshare", config=wiring)
    Channel.objects.create(department=cast.department, name="Tac 1", driver="rtp", config=wiring)
    order = scene.order()
    units = [{"number": "E7", "status": "on_scene"}, {"number": "E8", "status": "en_route"}]
    cad.send(1, units=units, channels=["tac 1"])

    assert set(order.outputs.values_list("state", "device")) == {(Output.State.MANUAL, "")}
    assert "CAD never sounds" in order.outputs.get(name="Engine E7").why_manual
    assert [str(answer.crew) for answer in scene.par.answers.all()] == [ENGINE, LADDER, "Engine E7"]
    assert {output.name for output in scene.order().outputs.exclude(device="")} == {"Engine E7", "Tac 1"}


@pytest.mark.parametrize("danger", ["par", "mayday"])
def test_nobody_is_taken_off_while_anyone_is_unaccounted_for(cad, scene, danger):
    mayday = scene.declare(crew=scene.engine) if danger == "mayday" else scene.order() and None
    abandon_unfinished()
    scene.count(scene.ladder, 3)
    units = [{"number": ENGINE, "status": "on_scene", "size": 3}, {"number": LADDER, "status": "cleared"}]

    for _ in range(2):
        reply = cad.send(1, status="closed", units=units)
        assert ["Not everyone is accounted for" in line for line in reply["held"]] == [True] * 3
    assert (reply["open"], cad.on_scene(), cad.incident.crews.first().size) == (True, [ENGINE, LADDER], 4)
    assert [event.summary for event in scene.events("cad.held")] == reply["held"]
    assert len(cad_summary(cad.incident).held) == 3

    if mayday:
        scene.clear(mayday)
        abandon_unfinished()
    scene.count(scene.engine, 4)
    assert "since its head count changed" in cad.send(1, status="closed", units=units)["held"][0]
    scene.count(scene.engine, 3)
    reply = cad.send(1, status="closed", units=units)
    assert (reply["open"], reply["held"], cad.on_scene()) == (False, [], [ENGINE])


def test_closing_from_cad_never_cuts_a_signal_short(cad, scene):
    order = scene.order()
    scene.count_everyone()
    assert "is under way" in cad.send(1, status="closed")["held"][0]
    order.refresh_from_db()
    assert order.stop_offset is None


def test_the_time_that_a_par_completed_reaches_cad(cast, scene, receiver):
    webhook, _ = create_webhook(cast.commission, name="CAD", url=receiver.url, actor=SYSTEM)
    scene.order()
    scene.count_everyone()
    collecting.collect()
    sending.drain(webhook.pk)

    assert [message["type"] for message in receiver.messages] == ["order.placed", "par.completed"]
    local = scene.events("par.completed")[0].at.astimezone(cast.department.zone)
    data = receiver.messages[1]["data"]
    assert data["comment"] == f"{local:%Y-%m-%d %H:%M:%S %Z} The PAR is complete, with 7 accounted for."
    assert (data["cad_number"], data["drill"]) == ("F-1", False)


def test_whoever_was_told_that_a_par_is_complete_is_told_what_takes_that_back(cast, scene, receiver):
    webhook, _ = create_webhook(
        cast.commission, name="CAD", url=receiver.url, events=["par.completed"], actor=SYSTEM
    )
    scene.order()
    scene.count_everyone()
    scene.count(scene.engine, 3, missing="Kim")
    collecting.collect()
    sending.drain(webhook.pk)
    assert [message["type"] for message in receiver.messages] == [
        "par.completed",
        "member.missing",
        "par.reopened",
    ]
