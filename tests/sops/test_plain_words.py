"""Descriptions, charts, advice and comparisons."""

import random
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sops import examples
from sops.library import comparison
from sops.signals import advice, chart, describe
from sops.signals.compiler import compile_signal
from sops.signals.spec import Purpose, RadioStep, Rules, Tone, ToneShape
from sops.signals.timeline import Blast, Cue, Timeline
from sops.signals.wording import SAMPLE_FACTS

BALTIMORE, QUEEN_ANNES, GLOUCESTER, MLFD, MABAS = map(examples.load, examples.SLUGS)


def edited(spec, radio=None, horn=None, **changes):
    """The procedure with its first signal changed."""
    first = spec.signals[0]
    parts = {"radio": replace(first.radio, **radio or {}), "horn": replace(first.horn, **horn or {})}
    return replace(spec, signals=(replace(first, **parts, **changes), *spec.signals[1:]))


def without_horn(spec):
    return replace(spec, signals=(replace(spec.signals[0], horn=None), *spec.signals[1:]))


def test_a_signal_is_told_in_plain_words_with_what_is_assumed():
    lines = describe.signal(MABAS, MABAS.signals[0])
    assert lines[0] == describe.Line("Ordered by", "The incident commander.")
    assert lines[1].text.endswith("Played twice, 1 s apart, on the primary channel first, then on all.")
    assert lines[2] == describe.Line(
        "Horn",
        "Engines, air horn: 3 blasts of 2 s, 1 s apart, starting after the radio. "
        "At least 10 s of silence before a repeat.",
        assumed=True,
    )
    assert describe.assumed(GLOUCESTER.signals[0]) == [describe.Line("step 1 tone", "steady", assumed=True)]


def test_rules_are_told_only_where_there_are_any():
    told = {line.label: line.text for line in describe.rules(QUEEN_ANNES.rules)}
    assert told["Radio silence"] == "From an evacuation, until the PAR is complete."
    assert "PASS alarm" not in told
    assert describe.rules(Rules()) == []


def test_the_chart_is_to_scale_needs_no_inline_style_and_keeps_text_as_text():
    cue = Cue("speech", 5, 10, text='</title><script>"\x01')
    svg = chart.svg(Timeline((cue,), (Blast(15, 5),)), title='"><b>', seconds=40)
    root = ElementTree.fromstring(svg)
    bars = [(bar.get("class"), bar.get("x"), bar.get("width")) for bar in root.iterfind("{*}rect")]
    assert bars == [("chart-speech", "12.50%", "25.00%"), ("chart-blast", "37.50%", "12.50%")]
    assert root.get("aria-label") == '"><b>: radio from 5 to 15 seconds; horn from 15 to 20 seconds'
    assert "<script" not in svg
    assert "style" not in svg
    assert "Nothing is sounded" in chart.svg(Timeline())


def test_the_text_chart_lists_every_step():
    text = chart.text(compile_signal(QUEEN_ANNES.signals[0], SAMPLE_FACTS))
    assert text.count("7.0 s  Tone: Box Assignment (warble)") == 2
    assert "0.0 s   60.0 s  Horn blast" in text


def codes(spec):
    return {found.code for found in advice.check(spec)}


def test_each_piece_of_advice_has_its_own_cause():
    sound = replace(GLOUCESTER, signals=tuple(replace(one, assumed=()) for one in GLOUCESTER.signals))
    assert codes(sound) == set()
    assert codes(GLOUCESTER) == {"assumed"}
    assert codes(QUEEN_ANNES) == {"horn_masks_message"}
    assert codes(replace(without_horn(sound), text="")) == {"no_horn"}
    assert codes(replace(sound, rules=replace(sound.rules, par=None))) == {"no_par"}
    assert codes(edited(sound, horn={"blasts": (45,)})) == {"duration_not_in_steps"}
    assert "long_transmission" in codes(edited(sound, radio={"plays": 5, "pause": 1}))
    assert "long_transmission" not in codes(edited(sound, radio={"plays": 5, "pause": 5}))
    assert codes(replace(sound, signals=(), rules=Rules())) == set()


@pytest.mark.parametrize(
    ("prose", "flagged"),
    [
        ("for one (1) minute", True),
        ("a forty-five second blast", True),
        ("a 10-second pause", True),
        ("for **20** s", True),
        ("for half a minute, or thirty (30) seconds, after a 5 second tone", False),
        ("a second alarm, per section 2.12 secondary, in the 1990s", False),
    ],
)
def test_durations_in_the_prose_are_found_however_they_are_written(prose, flagged):
    assert ("duration_not_in_steps" in codes(replace(GLOUCESTER, text=prose))) is flagged


def changes(old, new):
    return [change.text for change in comparison.changes(old, new)]


def test_signal_changes_are_told_in_plain_words():
    assert changes(BALTIMORE, BALTIMORE) == []
    assert comparison.changes(BALTIMORE, edited(BALTIMORE, horn={"blasts": (30,)})) == [
        comparison.Change("Evacuate", "horn: 60 s → 30 s", "evacuate")
    ]
    assert changes(GLOUCESTER, edited(GLOUCESTER, assumed=())) == ["step 1 tone: no longer assumed"]
    steps = (RadioStep(say="Stand by."), *QUEEN_ANNES.signals[0].radio.steps)
    assert changes(QUEEN_ANNES, edited(QUEEN_ANNES, {"steps": steps})) == ["step 1 added: “Stand by.”"]
    assert changes(QUEEN_ANNES, without_horn(QUEEN_ANNES))[0].endswith("→ No horn is sounded.")
    assert changes(MLFD, replace(MLFD, signals=MLFD.signals[:2])) == ["signal removed"]


def test_redefining_a_tone_changes_the_signals_that_use_it():
    using = edited(QUEEN_ANNES, {"steps": (RadioStep(tone="own", seconds=3),)})
    old, new = (replace(using, tones=(Tone("own", ToneShape.STEADY, (hertz,)),)) for hertz in (900, 1200))
    assert "sound of own: steady at 900 Hz → steady at 1200 Hz" in changes(old, new)


def test_one_edit_to_a_checklist_is_told_as_one():
    mayday = GLOUCESTER.rules.mayday
    shorter = replace(GLOUCESTER.rules, mayday=replace(mayday, checklist=mayday.checklist[1:]))
    assert changes(GLOUCESTER, replace(GLOUCESTER, rules=shorter)) == [
        "MAYDAY checklist: item 1 removed: Weigh the risk of a rescue against its benefit"
    ]


def marked(old, new):
    marks = {"same": "{}", "removed": "[-{}]", "added": "[+{}]"}
    return "".join(marks[span.kind].format(span.text) for span in comparison.redline(old, new))


def test_the_redline_is_by_words_and_ignores_wrapping():
    assert marked("Sound for 60 s.", "Sound for 30 s.") == "Sound for[- 60][+ 30] s."
    assert marked("Now leave", "leave") == "[-Now ]leave"
    assert marked("one two\nthree", "one\ntwo three") == "one\ntwo three"
    assert (marked("", "new"), marked("old", ""), marked("", "")) == ("[+new]", "[-old]", "")


def sides(spans):
    return ["".join(span.text for span in spans if span.kind != other) for other in ("added", "removed")]


WORDS = st.lists(st.sampled_from([*"abcdefgh", "\n"]), max_size=300).map(" ".join)


@given(WORDS, WORDS)
def test_the_redline_holds_both_texts(old, new):
    before, after = sides(comparison.redline(old, new))
    assert after == new.rstrip()
    assert "".join(before.split()) == "".join(old.split())


def test_a_long_manual_shows_only_its_edits():
    chance = random.Random(1)
    old = [f"w{int(chance.paretovariate(0.5)) % 2000}" for _ in range(60_000)]
    new = [word if index % 300 else "changed" for index, word in enumerate(old)]
    spans = comparison.redline(" ".join(old), " ".join(new))
    assert sides(spans)[1] == " ".join(new)
    assert sum(len(span.text.split()) for span in spans if span.kind == "added") < 220


def test_a_text_that_only_repeats_itself_still_shows_only_its_edits():
    half = "All units leave the building and report to their officer. " * 500
    spans = comparison.redline(f"A {half}{half}Z", f"B {half}Stay out. {half}Y")
    assert sum(len(span.text) for span in spans if span.kind != "same") < 30


def conflicts(**specs):
    return comparison.conflicts({name: [(s, signal) for signal in s.signals] for name, s in specs.items()})


def test_neighbours_with_the_same_procedure_have_no_conflict():
    assert conflicts(Alder=GLOUCESTER, Birch=GLOUCESTER) == []


def test_different_evacuation_signals_are_told_once_for_everyone():
    horns, tones = conflicts(Alder=BALTIMORE, Birch=QUEEN_ANNES, Cedar=MLFD)
    assert (horns.kind, horns.departments) == ("evacuation_differs", ("Alder", "Birch", "Cedar"))
    assert "one blast of 60 s in Alder and Birch; 3 blasts of 3 s, 1 s apart in Cedar" in horns.message
    assert "no tone in Cedar" in tones.message


def test_a_sound_that_means_different_things_is_flagged_though_its_lengths_differ():
    all_clear = edited(MLFD, horn={"blasts": (2.5,) * 3}, name="All clear", purpose=Purpose.ROUTINE)
    found = conflicts(Alder=MABAS, Birch=all_clear)[0]
    assert found.kind == "same_sound"
    assert (
        found.message == "The same sound, 3 horn blasts, means an evacuation in Alder; “all clear” in Birch."
    )
