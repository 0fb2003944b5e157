import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from incidents.orders import scheduling
from sops.signals.timeline import Blast, Cue, Timeline

THREE_TWICE = scheduling.slots(
    Timeline(horn=tuple(Blast(at, 2, 1 + (at > 9)) for at in (0, 3, 6, 18, 21, 24))), "horn", False
)
MINUTE = scheduling.slots(Timeline(horn=(Blast(5, 60),)), "horn", False)
RADIO = scheduling.slots(
    Timeline(radio=(Cue("tone", 0, 5), Cue("speech", 5.2, 6), Cue("tone", 26, 5))), "channel", True
)


def times(slots):
    return [(pytest.approx(slot.start), pytest.approx(slot.seconds)) for slot in slots]


def test_a_cut_group_is_played_again_after_its_last_blast_and_a_pause():
    plan = scheduling.resumed(THREE_TWICE, {0}, alive=3.4, now=4.5, pause=2)
    assert [slot.start for slot in plan.slots] == [7, 10, 13, 25, 28, 31]
    assert [slot.index for slot in plan.unknown] == [1]


def test_a_takeover_during_a_rest_changes_nothing():
    assert scheduling.resumed(THREE_TWICE, {0, 1, 2}, alive=10, now=12, pause=2) == scheduling.Resumption(
        THREE_TWICE[3:]
    )


def test_a_continuous_blast_is_sounded_for_what_remains():
    assert times(scheduling.resumed(MINUTE, {0}, alive=20, now=25, pause=2).slots) == [(25, 40)]
    assert scheduling.resumed(MINUTE, {0}, alive=60, now=66, pause=2).slots == []


def test_a_continuous_blast_that_cannot_have_begun_is_sounded_whole():
    plan = scheduling.resumed(MINUTE, set(), alive=2, now=12, pause=2)
    assert (times(plan.slots), plan.unknown) == ([(12, 60)], ())


def test_a_cut_message_is_played_again_without_its_tone():
    plan = scheduling.resumed(RADIO, {0}, alive=7, now=8, pause=1)
    assert times(plan.slots) == [(9, 6), (29.8, 5)]


def test_a_latecomer_never_sounds_part_of_a_counted_group():
    assert scheduling.joined(THREE_TWICE, 1) == THREE_TWICE[3:]
    assert times(scheduling.joined(MINUTE, 35)) == [(35, 30)]


def test_a_long_pause_releases_the_channel():
    assert scheduling.transmissions(RADIO, 1.4) == [RADIO[:2], RADIO[2:]]


def test_the_pause_before_a_replay_keeps_the_required_silence():
    assert (scheduling.horn_pause(THREE_TWICE, 0), scheduling.horn_pause(THREE_TWICE, 10)) == (2, 10)


@st.composite
def patterns(draw):
    lengths = draw(st.lists(st.floats(0.2, 20), min_size=1, max_size=4))
    at, gap, rest, blasts = draw(st.floats(0, 10)), draw(st.floats(0.2, 3)), draw(st.floats(0.5, 10)), []
    for cycle in range(draw(st.integers(1, 3))):
        for seconds in lengths:
            blasts.append(Blast(at, seconds, cycle + 1))
            at += seconds + gap
        at += rest
    return scheduling.slots(Timeline(horn=tuple(blasts)), "horn", False)


@given(patterns(), st.floats(0, 1), st.floats(0.7, 30), st.integers(0, 1))
def test_a_takeover_never_overlaps_never_plays_the_past_and_never_splits_a_group(planned, share, gap, lost):
    alive = planned[-1].end * share
    begun = [slot.index for slot in planned if slot.start <= alive]
    recorded = set(begun[: len(begun) - lost])
    plan = scheduling.resumed(planned, recorded, alive, alive + gap, 2)
    assert all(slot.start >= alive + gap - 1e-9 for slot in plan.slots)
    assert all(a.end < b.start for a, b in itertools.pairwise(plan.slots))
    assert {len(group) for group in scheduling.groups(plan.slots)} <= {len(scheduling.groups(planned)[0])}
    assert {slot.index for slot in plan.unknown} == set(begun) - recorded
    assert {slot.index for slot in [*plan.slots, *plan.unknown]} | recorded == set(range(len(planned)))
