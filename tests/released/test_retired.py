"""Released functions that the product no longer calls still do their work, under their old names."""

from django.utils import timezone

from incidents.access import changing
from incidents.accountability import reactions, rollcall, standing
from incidents.actions import crews
from tests.accountability.support import Scene


def test_a_program_that_composes_its_own_change_gets_the_assessments_answers(cast):
    scene = Scene(cast, "queen-annes")
    scene.order()
    scene.count_everyone()
    silence = scene.incident.silences.get()
    assert standing.silence_may_end(silence, scene.par, False)
    assert rollcall.settle(scene.par, scene.actor, timezone.now()) == []

    with changing(scene.incident) as entries:
        crew, joined = crews.enter(scene.incident, None, scene.actor, {"name": "Aid 9", "size": 2})
        entries += [joined, *reactions.crew_joined(crew, scene.actor)]
    assert [answer.crew for answer in rollcall.outstanding(scene.par)] == [crew]
    assert not standing.silence_may_end(silence, scene.par, False)

    with changing(scene.incident) as entries:
        entries.append(rollcall.join(scene.par, scene.ladder, scene.actor))
    scene.engine.size = 5
    reactions.crew_updated(scene.engine, scene.actor, {"size": 4})
    assert [answer.expected for answer in rollcall.outstanding(scene.par)] == [5, 3, 2]
