"""Proposing signals and rules from a procedure's text."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sops.signals import describe, format1
from sops.signals.assumptions import value_at
from sops.signals.proposing import Proposal, propose
from sops.signals.spec import Level, ProcedureSpec

PROCEDURES = sorted((Path(__file__).parent / "procedures" / "tuning").glob("*.md"))
TITLE = "# Fireground evacuation\n\n"
EXEMPT = ("name", "purpose", "level", "command_confirms", "horn.instrument")
IC = "incident_commander"


def check(text: str) -> Proposal:
    """What holds for every proposal, whatever the text."""
    proposal = propose(text)
    spec = ProcedureSpec("1", "T", signals=proposal.signals, rules=proposal.rules)
    format1.from_data(format1.to_data(spec))
    for each in proposal.evidence:
        assert 0 <= each.sentence[0] <= each.phrase[0] < each.phrase[1] <= each.sentence[1] <= len(text)
    cited = {(each.signal, each.path) for each in proposal.evidence}
    for signal in proposal.signals:
        for path, line in describe.values(signal).items():
            is_once = path.endswith(("times", "plays", "cycles")) and value_at(signal, path) == 1
            assert line.assumed or is_once or path in EXEMPT or (signal.key, path) in cited, path
    for name in ("radio_silence", "par", "reentry"):
        assert bool(getattr(proposal.rules, name)) == any(path.startswith(name) for _, path in cited)
    return proposal


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Drivers sound the air horn for thirty (30) seconds.", {"horn.blasts": (30,)}),
        ("Sound three 2-second blasts, half a second apart.", {"horn.blasts": (2, 2, 2), "horn.gap": 0.5}),
        ("Sound three blasts of 2, 2 and 6 seconds.", {"horn.blasts": (2, 2, 6)}),
        ("Air horns: 1 sec on / 2 sec off, 45 sec total.", {"horn.rest": 2, "horn.cycles": 15}),
        ("Sound two sets of three blasts, 5 s between sets.", {"horn.cycles": 2, "horn.rest": 5}),
        ("Sound four blasts. Repeat until Command cancels it.", {"horn.cycles": None}),
        ("ALL APPARATUS WILL SOUND ONE\n15 SECOND BLAST.", {"horn.blasts": (15,), "horn.sounded_by": "all"}),
        ("Send two 3-second warble tones.", {"radio.steps.0.tone": "warble", "radio.steps.0.times": 2}),
        ("Announce “Evacuate \\[address\\] now.”", {"radio.steps.0.say": "Evacuate {address} now."}),
        ('Say "Box ###, leave XXXX (address)."', {"radio.steps.0.say": "Box {box}, leave {address}."}),
        ("Sound ~~three 10-second blasts~~ two 2-second blasts.", {"horn.blasts": (2, 2)}),
        ("Announce:\n\n**LEAVE THE BUILDING**", {"radio.steps.0.say": "LEAVE THE BUILDING"}),
        ('Say "Get out now" three times, 4 seconds apart.', {"radio.plays": 3, "radio.pause": 4}),
        ('Say "Get out now". Repeat it twice more.', {"radio.plays": 3}),
        ("Anyone may ask, but only Command may order it. Sound the horn.", {"ordered_by": (IC,)}),
        ("Who may order it:\n\n- IC\n- ISO\n\nSound the horn.", {"ordered_by": (IC, "safety_officer")}),
    ],
)
def test_a_stated_value_is_read_and_not_marked(text, values):
    signal = check(TITLE + text).signals[0]
    assert {path: value_at(signal, path) for path in values} == values
    assert not set(values) & set(signal.assumed)


@pytest.mark.parametrize(
    ("text", "path"),
    [
        ('Say "Get out now". Repeat twice.', "radio.plays"),
        ("Sound three long blasts.", "horn.blasts"),
        ("Sound three 2-second blasts. Sound four 2-second blasts.", "horn.blasts"),
        ("Sound three 2-second blasts, or five at night.", "horn.blasts"),
        ("Sound the horn for ten minutes.", "horn.blasts"),
        ("Send a steady tone for 3 to 5 seconds.", "radio.steps.0.seconds"),
        ("Send a steady tone and tell crews to leave.", "radio.steps.1.say"),
        ("Sound the horn.", "ordered_by"),
        ('Say "Evacuate ... now".', "radio.steps.0.say"),
    ],
)
def test_an_unclear_value_is_marked_assumed(text, path):
    assert describe.values(check(TITLE + text).signals[0])[path].assumed


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# Backing\n\nThe driver of the apparatus sounds three blasts.",
        '# Mayday\n\nA firefighter says "Mayday, mayday, mayday". Dispatch sends a warble tone.',
        "# Evacuation of residents\n\nCommand has the sirens sounded for 2 minutes to warn the public.",
    ],
)
def test_another_subject_proposes_nothing(text):
    assert check(text) == Proposal()


def test_lesser_signals_follow_the_main_one():
    rows = 'Withdrawal | "Crews withdraw now"', "Cease work | One long blast", "Evacuate | Three blasts"
    signals = check(TITLE + "".join(f"| {row} |\n" for row in rows)).signals
    assert [signal.key for signal in signals] == ["evacuate", "withdraw", "cease-work"]
    assert signals[1].level is Level.WITHDRAW


def test_rules_are_read():
    text = "Sound the horn. Keep radio silence until the PAR is complete. Only the IC may permit re-entry."
    rules = check(TITLE + text).rules
    assert rules.radio_silence.until == "par_complete"
    assert rules.par.triggers == ("evacuation",)
    assert rules.reentry.authority == (IC,)


def test_evidence_points_into_the_text_as_given():
    text = TITLE + "Stay calm. Send a **steady** tone for\nfive (5) seconds. Then wait."
    (found,) = [each for each in check(text).evidence if each.path == "radio.steps.0.seconds"]
    assert text[slice(*found.phrase)] == "five (5) seconds"
    assert text[slice(*found.sentence)] == "Send a **steady** tone for\nfive (5) seconds."


@pytest.mark.parametrize("path", PROCEDURES, ids=lambda path: path.stem)
def test_a_whole_procedure_gives_a_valid_proposal(path):
    check(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "filler",
    ["a\n", '"', " ", "1 ", "| horn ", "horn 3 s, ", "Sound 3 blasts of 2 s. ", "'a ", "_", "the IC may "],
)
def test_the_longest_text_gives_a_valid_proposal(filler):
    check(TITLE + filler * (500_000 // len(filler)))


NUMBERS = st.sampled_from(["0", "0.01", "one", "2", "three (3)", "25", "90", "119", "999"])
PHRASES = st.sampled_from(
    [
        *("sound # blasts", "of # seconds each", "# seconds apart", "# times", "for # minutes", "repeat"),
        *("# s on, # s off", "until stopped", "# rounds", "a warble tone", "after the message", "long-short"),
        *('say "Evacuate [address] {x"', '"', "the IC may order it", "radio silence", "PAR every # minutes"),
        *("cease work", "withdrawal", "air horn", ".", ":", "\n\n", "\n- ", "|", "\n## "),
    ]
)
PIECES = st.builds(lambda phrase, number: phrase.replace("# ", f"{number} "), PHRASES, NUMBERS)
QUOTES = st.text(max_size=8).map('"Evacuate the {} building"'.format)


@settings(max_examples=300, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.one_of(PIECES, PIECES, PIECES, QUOTES, st.text(max_size=5)), min_size=3, max_size=30))
def test_any_text_gives_a_valid_proposal(pieces):
    check(TITLE + " ".join(pieces))
