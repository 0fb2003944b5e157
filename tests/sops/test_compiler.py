from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sops import examples
from sops.signals import limits
from sops.signals.compiler import compile_signal, messages
from sops.signals.spec import HornPattern, HornStart, Radio, RadioStep, Signal
from sops.signals.speech.spoken import spoken
from sops.signals.timeline import Facts, Timeline
from sops.signals.wording import fill


def tenths(most):
    return st.integers(1, most * 10).map(lambda count: count / 10)


def signals(size):
    """At size 1 a signal always fits the limit; at size 6 it often does not."""
    times = st.integers(1, size + 1)
    step = st.builds(RadioStep, tone=st.just("steady"), seconds=tenths(8 * size), times=times) | st.builds(
        RadioStep, say=st.sampled_from(["Leave {address} now.", "Get out."]), times=times
    )
    radio = st.builds(Radio, st.lists(step, min_size=1, max_size=4).map(tuple), times, tenths(20 * size))
    horn = st.builds(
        HornPattern,
        st.lists(tenths(10 * size), min_size=1, max_size=4).map(tuple),
        gap=tenths(5),
        cycles=st.integers(1, 4) | (st.none() if size > 1 else st.nothing()),
        rest=tenths(20),
        starts=st.sampled_from(HornStart),
    )
    return st.builds(
        Signal, st.just("x"), st.just("X"), st.just(()), radio=radio | st.none(), horn=horn | st.none()
    )


@given(signals(6), st.builds(Facts, address=st.text(), drill=st.booleans()), tenths(90))
def test_nothing_overlaps_nothing_passes_the_caps_and_a_horn_always_sounds(signal, facts, length):
    timeline = compile_signal(signal, facts, dict.fromkeys(messages(signal, facts), length))
    for lane in (timeline.radio, timeline.horn):
        assert all(part.start >= 0 and part.seconds > 0 for part in lane)
        assert all(earlier.end < later.start for earlier, later in pairwise(lane))
    assert timeline.seconds <= limits.SIGNAL_SECONDS + 0.001
    assert len(timeline.horn) <= limits.BLASTS
    assert bool(timeline.horn) == bool(signal.horn)
    assert not signal.horn or len(timeline.horn) % len(signal.horn.blasts) == 0
    assert Timeline.from_json(timeline.as_json()) == timeline


@given(signals(1), tenths(9))
def test_totals_and_pauses_are_the_procedures(signal, length):
    timeline = compile_signal(signal, Facts(), dict.fromkeys(messages(signal, Facts()), length))
    if radio := signal.radio:
        script = [step.seconds or length for step in radio.steps for _ in range(step.times)]
        assert [cue.seconds for cue in timeline.radio] == script * radio.plays
        pauses = [b.start - a.end for a, b in pairwise(timeline.radio) if a.play != b.play]
        assert pauses == pytest.approx([radio.pause] * (radio.plays - 1))
    if horn := signal.horn:
        assert tuple(blast.seconds for blast in timeline.horn) == horn.blasts * horn.cycles
        quiet = ([horn.gap] * (len(horn.blasts) - 1) + [horn.rest]) * horn.cycles
        assert [b.start - a.end for a, b in pairwise(timeline.horn)] == pytest.approx(quiet[:-1])


@pytest.mark.parametrize(
    ("starts", "at"),
    [("with_order", 0), ("with_message", 5.2), ("after_message", 9.2), ("after_radio", 20.4)],
)
def test_the_horn_starts_by_the_first_message(starts, at):
    radio = Radio((RadioStep(tone="steady", seconds=5), RadioStep(say="Go")), plays=2, pause=2)
    signal = Signal("x", "X", (), radio=radio, horn=HornPattern((3,), starts=HornStart(starts)))
    assert compile_signal(signal, Facts(), {"Go": 4}).horn[0].start == at


def test_until_stopped_ends_at_the_limit_on_a_whole_cycle():
    signal = Signal("x", "X", (), horn=HornPattern((3, 3, 3), cycles=None, rest=10))
    timeline = compile_signal(signal, Facts())
    assert (len(timeline.horn), timeline.seconds) == (29 * 3, 599)


@pytest.mark.parametrize("signal", examples.load("mlfd").signals, ids=lambda signal: signal.key)
def test_a_drill_is_announced_before_anything_sounds_and_again_afterwards(signal):
    real, drill = (compile_signal(signal, Facts(drill=drill)) for drill in (False, True))
    opening, *between, closing = drill.radio
    assert "drill" in opening.text
    assert "drill" in closing.text
    assert [cue.text for cue in between] == [cue.text for cue in real.radio]
    assert [replace(blast, start=0) for blast in drill.horn] == [replace(b, start=0) for b in real.horn]
    assert drill.horn[0].start > opening.end


BALTIMORE = "Units on Box {box} premises {address} evacuate."


@pytest.mark.parametrize(
    ("template", "facts", "read"),
    [
        ("Leave the building at {address} now.", {}, "Leave the building now."),
        ("Evacuate {address} now.", {"address": None}, "Evacuate this location now."),
        ("On the scene of {address}, leave.", {"address": "None"}, "On the scene of this incident, leave."),
        ("Box {box}, {address}: evacuate.", {}, "Evacuate."),
        ("Box {box}, {address}: evacuate.", {"address": "1 Elm St."}, "1 Elm St: evacuate."),
        (BALTIMORE, {}, "Units on this box evacuate."),
        (BALTIMORE, {"box": "Box 12-4"}, "Units on Box 12-4 evacuate."),
        (BALTIMORE, {"address": "1 Elm St"}, "Units on premises 1 Elm St evacuate."),
        ("{hazard}. Leave {area}.", {}, "Leave the hazard area."),
        (
            "{hazard}. Leave the {area}.",
            {"hazard": "gas leak.", "area": "the attic"},
            "Gas leak. Leave the attic.",
        ),
        ("Leave due to {hazard}.", {"hazard": " "}, "Leave due to unsafe conditions."),
        ("Leave. Hazard: {hazard}. Meet at {muster_point}.", {}, "Leave. Meet at the muster point."),
        ("{hazard}", {}, "Unsafe conditions"),
        ("At {address}, box {box}.", {"address": r"{box} \1", "box": "7"}, r"At box \1, box 7."),
    ],
)
def test_a_message_is_a_natural_sentence_whatever_is_missing(template, facts, read):
    assert fill(template, Facts(**facts)) == read


@pytest.mark.parametrize(
    "address", ["Long Road " * 100_000, "7" * 100_000, "X" * 5000, "7777 " * 99], ids=range(4)
)
def test_a_huge_value_cannot_hold_back_the_words_after_it(address):
    words = spoken(fill("At {address}, evacuate.", Facts(address=address)))
    assert words.endswith(", evacuate.")
    assert len(words) < 200
