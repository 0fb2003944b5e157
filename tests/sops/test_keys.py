"""Each declared key of a signal or a rule reaches the file, the editor, the description and the incident."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from django.db import transaction
from django.urls import reverse

from incidents.actions import accountability
from incidents.console import state
from incidents.review import conformance
from incidents.review.dossier import open_dossier
from sops.signals import describe, format1, keys
from sops.signals.spec import Item, Rules, Signal
from tests.review.story import SOP, Story
from tests.sops.support import draft

RADIO = "radio: {plays: 2, steps: [{tone: steady, seconds: 1}, {say: Leave now.}]}"
MORE_SIGNALS = """\
  - {key: hazard, name: Hazard, purpose: hazard_alert, ordered_by: officer, prompt: Look.}
  - {key: counted, name: Counted, purpose: routine, follows: par_complete, ordered_by: officer, prompt: In.}
  - {key: time, name: Time, purpose: elapsed_time, every_minutes: 10, ordered_by: officer, prompt: Time.}
"""
# A new rule goes here, with whatever gives it an occasion in `play`.
MORE_RULES = """  priority_words: {urgent: Priority}
  time_limits: {call_seconds: 10, par_seconds: 60, receipt_seconds: 60, announcement_seconds: 30}
"""
SOURCE = SOP.replace("horn: {blasts: [3]}", f"horn: {{blasts: [3, 3], cycles: 2}}, {RADIO}")
SPEC = format1.load((SOURCE.replace("rules:", f"{MORE_SIGNALS}rules:") + MORE_RULES).encode())
# The rules that only one side has a use for.
NOT_JUDGED = {
    "par.instruction": "It is advice on the console.",
    "mayday.instruction": "It is advice on the console.",
    "reentry.instruction": "It is advice on the console.",
}
NOT_ENFORCED = {"mayday.when_missing": "The console offers a MAYDAY for anyone missing, under every SOP."}


def leaves(group, path=()):
    for name, key in keys.keys_of(group).items():
        if isinstance(key.value, keys.Group):
            yield from leaves(key.value.of, (*path, name))
        else:
            yield pytest.param((*path, name), key, id=".".join((*path, name)))


def another(declared, value):
    """A valid value that differs from this one."""
    match declared:
        case keys.Flag():
            return not value
        case keys.Number():
            return (value or 0) + 1
        case keys.Choice():
            return next(member for member in reversed(declared.words) if member != value)
        case keys.SignalKey():
            return "" if value else "evacuate"
        case keys.Many(of=keys.Choice() as choice):
            return (next(member for member in choice.words if member not in value),)
        case keys.Many(of=keys.Group(of=group)) if group is Item:
            return (*value, Item("another", "Another"))
        case keys.Many():
            return (*value, value[-1])
    return f"{value}x"


def changed(group, path, key):
    name, *rest = path
    value = getattr(group, name)
    assert value or not rest, f"Add {name} to this file's SPEC."
    return replace(group, **{name: changed(value, rest, key) if rest else another(key.value, value)})


def assert_in_the_file(spec):
    assert format1.load(format1.dump(spec).encode()) == spec


@pytest.mark.parametrize(("path", "key"), list(leaves(Rules)))
def test_a_key_of_a_rule_is_in_the_file_the_editor_and_the_description(path, key, cast, client_of):
    rules = changed(SPEC.rules, path, key)
    assert_in_the_file(replace(SPEC, rules=rules))
    assert describe.rules(rules) != describe.rules(SPEC.rules)
    url = reverse("admin:sops_version_rules", args=[draft(cast.department, SPEC).pk])
    assert f'name="{"_".join(path)}"' in client_of(cast.author).get(url).text


@pytest.mark.parametrize(("path", "key"), [one for one in leaves(Signal) if one.id not in ("key", "assumed")])
def test_a_key_of_a_signal_is_in_the_file_the_editor_and_the_description(path, key, cast, client_of):
    usual = SPEC.signals[{"follows": -2, "every_minutes": -1}.get(path[0], 0)]
    signal = changed(usual, path, key)
    assert_in_the_file(replace(SPEC, signals=tuple(signal if one is usual else one for one in SPEC.signals)))
    assert describe.values(signal) != describe.values(usual)
    url = reverse("admin:sops_version_signal", args=[draft(cast.department, SPEC).pk])
    page = client_of(cast.author).get(f"{url}?key=evacuate").text
    assert not key.label or f'name="{"_".join(path)}"' in page


def test_the_manual_lists_every_key():
    manual = (Path(__file__).parents[2] / "docs/procedure-format.md").read_text()
    names = {name for group in (Signal, Rules) for one in leaves(group) for name in one.values[0]}
    assert [name for name in names if not re.search(rf"[`.]{name}[`.]", manual)] == []


def play(cast, rules):
    """An incident that gives every rule an occasion: what the portal did and offered, and its record."""
    with transaction.atomic():
        story = Story(cast, replace(SPEC, rules=rules))
        story.clear(story.declare())
        story.declare("urgent")
        story.order("hazard")
        story.order()
        story.count(story.engine, 3)
        mayday = story.declare(crew=story.engine)
        team = story.do(accountability.record_measure, mayday, "rescue_entry", crew=story.ladder)
        story.do(accountability.record_team_out, team)
        story.do(accountability.clear_emergency, story.declare("pass_alarm"))
        story.clear(mayday)
        story.count_everyone()
        told = [(event.kind, re.sub(r"[0-9a-f]{64}|[-\d.]+", "", event.payload)) for event in story.events()]
        offered = state.whole(story.incident.pk)["scene"]["rules"]
        record = open_dossier(story.incident).record
        transaction.set_rollback(True)
    return (told, offered), record


def verdicts(record, rules):
    rows = conformance.judge(replace(record, rules=[(record.events[0].at, rules)]))
    return [(row.rule, row.required, row.verdict) for row in rows]


@pytest.mark.parametrize(("path", "key"), list(leaves(Rules)))
def test_a_rule_is_enforced_and_judged(path, key, cast):
    """Changing it must change what the portal does or offers, and what the review says of one trail."""
    _ = cast.dispatcher, cast.member  # Made outside the transactions that are rolled back.
    name = ".".join(path)
    other = changed(SPEC.rules, path, key)
    usual, record = play(cast, SPEC.rules)
    assert (play(cast, other)[0] != usual) == (name not in NOT_ENFORCED), "enforced"
    assert (verdicts(record, other) != verdicts(record, SPEC.rules)) == (name not in NOT_JUDGED), "judged"
    assert name not in NOT_ENFORCED.keys() & NOT_JUDGED.keys()
