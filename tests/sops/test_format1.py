import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from evacportal.common.errors import Invalid, TooLarge
from sops import examples
from sops.signals import format1, limits, waveforms
from sops.signals.spec import Purpose
from sops.signals.tones import BUILT_IN

FILE = """\
format: 1
number: "12.3"
title: Emergency evacuation
text: |
  Leave.
signals:
  - key: evacuate
    name: Evacuate
    ordered_by: [incident_commander, safety_officer]   # or officer
    radio:
      plays: 2
      pause: 15
      steps:
        - tone: hi-lo
          seconds: 5
        - say: "Leave the building at {address} now."
    horn:
      starts: after_radio
      sounded_by: all
      blasts: [3, 3, 3]
      gap: 1
      cycles: 2
      rest: 10
"""
CLIP = waveforms.wav_of(waveforms.tone_samples(BUILT_IN["steady"], 0.5))
DIGEST = hashlib.sha256(CLIP).hexdigest()


def load(text):
    return format1.load(text.encode())


def refusal(text):
    with pytest.raises(Invalid) as caught:
        load(text)
    assert "\n" not in caught.value.message
    return caught.value


def test_the_fixed_keys_are_enough_and_purposes_are_inferred():
    more = "".join(
        f"  - {{key: {key}, name: X, ordered_by: officer, {part}}}\n"
        for key, part in [
            ("abandon", "horn: {blasts: 5}"),
            ("mayday", "radio: {steps: [{say: Mayday}]}"),
            ("all-clear", "radio: {steps: [{say: All clear}]}"),
            ("test", "purpose: routine, horn: {blasts: 1}"),
        ]
    )
    spec = load(FILE + more)
    assert [signal.purpose for signal in spec.signals] == [
        Purpose.EVACUATION,
        Purpose.EVACUATION,
        Purpose.MAYDAY,
        Purpose.ROUTINE,
        Purpose.ROUTINE,
    ]
    backwards = replace(spec, signals=spec.signals[::-1])
    assert load(format1.dump(backwards)) == backwards


@pytest.mark.parametrize("typed", ["04.03", "2.10", "no", "12:30", "0x1F", "1e3", "null", "~", "2012-12-06"])
def test_text_stays_as_it_was_typed(typed):
    spec = load(FILE.replace('"12.3"', typed).replace("Emergency evacuation", typed))
    assert (spec.number, spec.title) == (typed, typed)
    assert load(format1.dump(spec)) == spec


@pytest.mark.parametrize(
    ("old", "new", "line", "path", "says"),
    [
        ("seconds: 5", "seconds: 0", 15, "signals.0.radio.steps.0.seconds", "needs a length"),
        ("seconds: 5", "seconds: -5", 15, "signals.0.radio.steps.0.seconds", "0.1 to 60 s"),
        ("seconds: 5", "seconds: .nan", 15, "signals.0.radio.steps.0.seconds", "must be a number"),
        ("seconds: 5", "seconds: NaN", 15, "signals.0.radio.steps.0.seconds", "must be a number"),
        ("seconds: 5", "seconds: 1e999", 15, "signals.0.radio.steps.0.seconds", "must be a number"),
        ("seconds: 5", "seconds: 1,5", 15, "signals.0.radio.steps.0.seconds", "“1,5”"),
        ("seconds: 5", "seconds: 1 min", 15, "signals.0.radio.steps.0.seconds", "“1 min”"),
        ("[3, 3, 3]", "[3, 0, 3]", 20, "signals.0.horn.blasts.1", "0.1 to 120 s"),
        ("[3, 3, 3]", "[3600]", 20, "signals.0.horn.blasts.0", "0.1 to 120 s"),
        ("[3, 3, 3]", "[true]", 20, "signals.0.horn.blasts.0", "must be a number"),
        ("[3, 3, 3]", "[]", 20, "signals.0.horn.blasts", "required"),
        ("gap: 1", "gap: 0", 21, "signals.0.horn.gap", "at least 0.1 s"),
        ("rest: 10", "rest: 0", 23, "signals.0.horn.rest", "at least 0.1 s"),
        ("pause: 15", "pause: 0", 12, "signals.0.radio.pause", "at least 0.1 s"),
        ("plays: 2", "plays: 1.5", 11, "signals.0.radio.plays", "whole number"),
        ("cycles: 2", "cycles: forever", 22, "signals.0.horn.cycles", "until_stopped"),
        ("cycles: 2", "cycles: 90", 22, "signals.0.horn.cycles", "limit is 600 s"),
        ("{address}", "{adress}", 16, "signals.0.radio.steps.1.say", "Did you mean {address}?"),
        ("{address}", "{address.__class__}", 16, "signals.0.radio.steps.1.say", "Unknown placeholder"),
        ("{address}", "{address", 16, "signals.0.radio.steps.1.say", "brace"),
        ("hi-lo", "klaxon", 14, "signals.0.radio.steps.0.tone", "steady, hi-lo, warble, pulsed"),
        ("gap: 1", "gaps: 1", 21, "signals.0.horn.gaps", "Did you mean gap?"),
        ("gap: 1", "gap: 1\n      Gap: 2", 22, "signals.0.horn.gap", "already given on line 21"),
        ("safety_officer", "mayor", 9, "signals.0.ordered_by.1", "any_member"),
        ("name: Evacuate", "name:", 8, "signals.0.name", "required"),
        ("name: Evacuate", "name: Alert Tone #2", 8, "signals.0.name", "in quotes"),
        ("name: Evacuate", "name: !!python/name:os.getcwd", 8, "signals.0.name", "tags"),
        ("name: Evacuate", "name: X\n    assumed: [horn.pitch]", 9, "signals.0.assumed.0", "horn.pitch"),
        ('"Leave the building at {address} now."', "{address}", 16, "signals.0.radio.steps.1.say", "quotes"),
        ("format: 1", "format: 2", 1, "format", "Only format 1"),
    ],
)
def test_a_bad_value_is_refused_by_line_and_field(old, new, line, path, says):
    error = refusal(FILE.replace(old, new))
    assert error.message.startswith(f"Line {line}, {path}: ")
    assert says in error.fields[path][0]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "empty"),
        ("just words", "not a procedure file"),
        (FILE.replace("    name:", "\tname:"), "Line 8: .*not tabs"),
        (FILE.replace("[3, 3, 3]", "[3, 3"), "starts on line 20"),
        (FILE.replace("Emergency evacuation", "Note: leave"), "Line 3: .*quote"),
        (FILE + "---\n" + FILE, "Line 25: A second document"),
        (FILE + FILE[FILE.index("  - key") :], "Line 24, signals.1.key: .* used twice"),
        ("format: 1\ntitle: " + "[" * 100_000, "nested|valid YAML"),
        ("format: 1\ntitle: &a [*a]", "no earlier anchor"),
        (FILE.replace("Leave.", "Le\x7fave."), "Line 5 holds a control character"),
    ],
    ids=range(10),
)
def test_a_broken_file_says_what_is_wrong(text, says):
    with pytest.raises(Invalid, match=says):
        load(text)


def test_aliases_cannot_multiply_a_file():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 30)]
    assert "20,000 values" in refusal("\n".join(["format: 1", "a0: &a0 x", *levels])).message


def test_a_file_over_the_limit_is_refused_unread():
    with pytest.raises(TooLarge, match="6 MB"):
        format1.load(b"[" * (limits.FILE_BYTES + 1))


def test_faults_in_different_fields_are_told_together():
    error = refusal(
        FILE.replace("plays: 2", "plays: 0").replace("gap: 1", "gap: x").replace("title", "titel")
    )
    assert set(error.fields) == {"signals.0.radio.plays", "signals.0.horn.gap", "titel", "title"}


def test_a_horn_cannot_wait_for_a_message_that_is_never_spoken():
    text = FILE.replace("after_radio", "after_message").replace("- say:", "# say:")
    assert list(refusal(text).fields) == ["signals.0.horn.starts"]


@pytest.mark.parametrize(
    "saved",
    [
        FILE.encode("utf-16"),
        FILE.replace("\n", "\r\n").encode("utf-8-sig"),
        FILE.replace(" ", "\xa0").encode("cp1252"),
        f"```yaml\n{FILE}```\n".encode(),
        FILE.replace("after_radio", "After Radio")
        .replace("title", "Title")
        .replace("hi-lo", "Hi-Lo")
        .encode(),
        FILE.replace("pause: 15", "pause: 15 s").replace("seconds: 5", "seconds: '5.0'").encode(),
        json.dumps(yaml.safe_load(FILE), indent=1).encode(),
    ],
    ids=["utf-16", "notepad", "no-break spaces", "fence", "letter case", "units", "json"],
)
def test_a_file_reads_the_same_however_it_was_saved(saved):
    assert format1.load(saved) == load(FILE)


def test_the_manuals_samples_load():
    manual = (Path(__file__).parents[2] / "docs/procedure-format.md").read_text(encoding="utf-8")
    spec = load("".join(re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)))
    assert (spec.signals[0].horn.blasts, spec.tones[0].frequencies) == ((3, 3, 3), (600, 1400))


def test_a_par_may_run_on_an_interval_alone():
    spec = load(FILE + "rules: {par: {triggers: [], interval_minutes: 20}}")
    assert (spec.rules.par.triggers, spec.rules.par.interval_minutes) == ((), 20)
    assert load(format1.dump(spec)) == spec


def recorded():
    data = format1.to_data(load(FILE))
    data["tones"] = [{"key": "bell", "shape": "recording", "recording": DIGEST}]
    data["signals"][0]["radio"]["steps"] = [
        {"tone": "bell", "seconds": 2},
        {"say": "Go", "recording": DIGEST},
    ]
    data["signals"][0]["horn"]["cycles"] = "until_stopped"
    return format1.from_data(data)


def test_recordings_travel_in_the_file_and_only_those_cited():
    text = format1.dump(recorded(), {DIGEST: CLIP, "0" * 64: b"another's"})
    assert format1.load_with_recordings(text.encode()) == (recorded(), {DIGEST: CLIP})
    assert "0" * 64 not in text


def test_a_missing_or_damaged_recording_is_refused():
    assert "does not hold it" in refusal(format1.dump(recorded())).message
    assert "damaged" in refusal(format1.dump(recorded(), {DIGEST: CLIP[:-2]})).message


AWKWARD = st.lists(
    st.sampled_from([*" \n\t#:-'\"`|>&*!%@[]é0a\xa0\x85\u2028\u0301\ufeff\x00😀", "---", "```"])
).map("".join)


@given(text=AWKWARD | st.text(), title=AWKWARD)
def test_any_text_survives_export_and_import(text, title):
    spec = format1.from_data(
        {"number": "1", "title": f"{title[:50]}x", "text": text, "related": [f"x{title[:9]}"]}
    )
    assert load(format1.dump(spec)) == spec
    assert format1.from_data(json.loads(json.dumps(format1.to_data(spec)))) == spec


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@pytest.mark.parametrize(
    "junk", [None, True, -1, float("nan"), 10**400, "x", "\ud800", [], [[]], {}, {1: 2}], ids=range(11)
)
def test_junk_in_any_place_is_refused_or_read_and_never_crashes(junk):
    data = format1.to_data(replace(examples.load("mabas-5"), tones=recorded().tones))
    refused = 0
    for holder, key in list(places(data)):
        original, holder[key] = holder[key], junk
        try:
            format1.dump(format1.from_data(data)).encode()
        except Invalid as error:
            refused += bool(error.fields and error.message.encode())
        holder[key] = original
    assert refused > 20
