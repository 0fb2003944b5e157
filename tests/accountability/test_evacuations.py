from dataclasses import replace
from functools import partial

import pytest
from django.utils import timezone

from evacportal.common.errors import Conflict, Invalid
from incidents.accountability.summary import accountability_of
from incidents.actions import accountability as actions
from sops import examples
from tests.accountability.support import Scene


def test_command_confirms_what_a_member_began(cast):
    scene = Scene(cast, "mlfd")
    scene.order(by="any_member")
    assert scene.incident.evacuations.get().decision == "awaited"
    actions.confirm_evacuation(scene.incident, actor=scene.actor)
    assert scene.kinds("evacuation.") == ["evacuation.started", "evacuation.confirmed"]


def test_other_orders_stop_the_signal_and_leave_the_par_open(cast):
    scene = Scene(cast, "mlfd")
    order = scene.order(by="any_member")
    actions.countermand_evacuation(scene.incident, actor=scene.actor, note="Withdraw from floor 2 only")
    order.refresh_from_db()
    assert order.stop_offset is not None
    assert scene.incident.evacuations.get().ended_at
    assert scene.par.state == "open"


def test_commands_own_order_is_not_ended_by_other_orders(cast):
    scene = Scene(cast, "mlfd")
    scene.order()
    with pytest.raises(Conflict, match="re-entry"):
        actions.countermand_evacuation(scene.incident, actor=scene.actor, note="Go back in")


@pytest.mark.parametrize("counted", [True, False])
def test_radio_silence_ends_only_when_someone_lifts_it(cast, counted):
    scene = Scene(cast, "queen-annes")
    scene.order()
    if counted:
        scene.count_everyone()
    assert scene.kinds("silence.") == ["silence.started"]
    actions.end_silence(scene.incident, actor=scene.actor)
    assert scene.events("silence.ended")[0].data["condition_met"] is counted


def test_a_par_from_before_the_silence_is_not_the_one_that_it_waits_for(cast):
    spec = examples.load("queen-annes")
    scene = Scene(cast, replace(spec, rules=replace(spec.rules, par=None)))
    actions.start_par(scene.incident, actor=scene.actor)
    scene.count_everyone()
    scene.order()
    assert not accountability_of([scene.incident.pk])[scene.incident.pk].silence_may_end
    actions.end_silence(scene.incident, actor=scene.actor)
    assert scene.events("silence.ended")[0].data["condition_met"] is False


def test_reentry_needs_the_sops_authority_and_everyone_counted(cast):
    scene = Scene(cast, "queen-annes")
    scene.order(by="safety_officer")
    with pytest.raises(Invalid, match="only by: incident commander"):
        actions.authorise_reentry(scene.incident, actor=scene.actor, authorised_by="safety_officer")
    with pytest.raises(Conflict, match="Not everyone"):
        actions.authorise_reentry(scene.incident, actor=scene.actor, authorised_by="incident_commander")
    scene.count_everyone()
    actions.authorise_reentry(scene.incident, actor=scene.actor, authorised_by="incident_commander")
    scene.order()
    assert scene.incident.evacuations.count() == 2
    assert not scene.par.answers.filter(state="accounted").exists()


@pytest.mark.parametrize(
    "end",
    [
        partial(actions.authorise_reentry, authorised_by="incident_commander"),
        partial(actions.countermand_evacuation, note="Withdraw only"),
    ],
)
def test_a_late_entry_does_not_end_an_evacuation_that_was_ordered_again_since(cast, end):
    scene = Scene(cast, "mlfd")
    scene.order(by="any_member")
    between = timezone.now()
    again = scene.order(by="any_member")
    scene.count_everyone()
    with pytest.raises(Conflict, match="ordered again after that"):
        end(scene.incident, actor=scene.actor, at=between)
    assert scene.incident.evacuations.get().ended_at is None
    end(scene.incident, actor=scene.actor, at=again.ordered_at)
    assert scene.incident.evacuations.get().ended_at == again.ordered_at


def test_a_correction_is_a_new_entry_even_after_closing(cast):
    scene = Scene(cast)
    scene.close()
    before = [event.hash for event in scene.events()]
    actions.add_note(scene.incident, "It was number 14.", actor=scene.actor, corrects=1)
    assert [event.hash for event in scene.events()][:-1] == before
    assert scene.events()[-1].data["corrected_kind"] == "incident.opened"
    with pytest.raises(Invalid, match="no entry 99"):
        actions.add_note(scene.incident, "No.", actor=scene.actor, corrects=99)
