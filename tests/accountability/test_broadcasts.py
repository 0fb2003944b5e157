"""Each occasion goes on the air once, even when the server dies and the request is sent again."""

import sys
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from evacportal.common.errors import Conflict
from incidents.actions import accountability as actions
from tests.accountability.support import Scene
from tests.sops.support import announcing


@pytest.fixture
def scene(cast):
    return Scene(cast, announcing())


def signals(scene):
    return list(scene.incident.orders.values_list("signal", flat=True))


def reopen(scene, mayday, **given):
    actions.reopen_emergency(mayday, actor=scene.actor, **given)


def counted(scene, mayday):
    """So that its clearing leaves nobody in doubt."""
    scene.count_everyone()
    return mayday


def clear_again(scene, mayday):
    with pytest.raises(Conflict, match="already been cleared"):
        scene.clear(mayday)


def die_before_broadcasting(monkeypatch, change):
    with monkeypatch.context() as patch:
        patch.setattr("incidents.orders.audio.rendered_for", lambda *given: sys.exit())
        with pytest.raises(SystemExit):
            change()


def test_a_retry_declares_once(scene):
    assert scene.declare(idempotency_key="tap") == scene.declare(idempotency_key="tap")
    assert signals(scene) == ["mayday"]


@pytest.mark.parametrize(
    ("seconds", "ordered", "kinds"),
    [(5, ["mayday"], ["mayday.declared"]), (60, [], ["mayday.declared", "mayday.not_broadcast"])],
)
def test_a_retry_finishes_a_declaration_whose_server_died_but_never_late(
    scene, monkeypatch, seconds, ordered, kinds
):
    die_before_broadcasting(monkeypatch, lambda: scene.declare(idempotency_key="tap"))
    with time_machine.travel(timezone.now() + timedelta(seconds=seconds)):
        scene.declare(idempotency_key="tap")
        scene.declare(idempotency_key="tap")
    assert (signals(scene), scene.kinds("mayday.")) == (ordered, kinds)


@pytest.mark.parametrize(("seconds", "ordered", "given_up"), [(5, ["mayday"], 0), (60, [], 1)])
def test_a_retry_finishes_a_reopening_whose_server_died_but_never_late(
    scene, monkeypatch, seconds, ordered, given_up
):
    mayday = scene.declare(broadcast=False)
    actions.clear_emergency(mayday, actor=scene.actor, found="Kim", confirmed_by="Lee", broadcast=False)
    die_before_broadcasting(monkeypatch, lambda: reopen(scene, mayday))
    with time_machine.travel(timezone.now() + timedelta(seconds=seconds)):
        reopen(scene, mayday)
        reopen(scene, mayday)
    assert (signals(scene), len(scene.kinds("mayday.not_broadcast"))) == (ordered, given_up)
    assert len(scene.kinds("mayday.reopened")) == 1


@pytest.mark.parametrize(("seconds", "ordered", "given_up"), [(5, ["mayday-cleared"], 0), (60, [], 1)])
def test_a_retry_finishes_a_clearing_whose_server_died_but_never_late(
    scene, monkeypatch, seconds, ordered, given_up
):
    mayday = counted(scene, scene.declare(broadcast=False))
    die_before_broadcasting(monkeypatch, lambda: scene.clear(mayday))
    with time_machine.travel(timezone.now() + timedelta(seconds=seconds)):
        clear_again(scene, mayday)
        clear_again(scene, mayday)
    assert (signals(scene), len(scene.kinds("mayday.not_broadcast"))) == (ordered, given_up)


def test_a_retry_gives_no_all_clear_once_another_mayday_stands(scene, monkeypatch):
    mayday = counted(scene, scene.declare(broadcast=False))
    die_before_broadcasting(monkeypatch, lambda: scene.clear(mayday))
    scene.declare(broadcast=False)
    clear_again(scene, mayday)
    assert signals(scene) == []


def test_a_retry_broadcasts_nothing_that_was_meant_to_stay_off_the_air(scene):
    mayday = scene.declare(broadcast=False)
    reopen(scene, mayday)
    actions.clear_emergency(mayday, actor=scene.actor, found="Kim", confirmed_by="Lee", broadcast=False)
    clear_again(scene, mayday)
    reopen(scene, mayday, at=timezone.now())
    reopen(scene, mayday)
    assert (signals(scene), scene.kinds("mayday.not_broadcast")) == ([], [])


def test_every_reopening_and_clearing_is_broadcast(scene):
    mayday = scene.declare()
    for _ in range(2):
        scene.clear(counted(scene, mayday))
        reopen(scene, mayday)
    assert signals(scene) == ["mayday", *["mayday-cleared", "mayday"] * 2]


def test_a_reopened_call_does_not_inherit_the_fault_of_its_all_clear(scene, monkeypatch):
    mayday = counted(scene, scene.declare())
    monkeypatch.setattr("incidents.orders.audio.rendered_for", lambda *given: 1 / 0)
    scene.clear(mayday)
    assert mayday.broadcast_fault
    reopen(scene, mayday, at=timezone.now())
    assert mayday.broadcast_fault == ""
