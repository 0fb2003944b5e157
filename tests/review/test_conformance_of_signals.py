"""Each rule about a signal, with an incident that meets it and one that does not."""

import copy
from dataclasses import replace

import pytest

from evacportal.agencies.access import SYSTEM, Actor
from hardware.models import Horn
from incidents import actions
from incidents.clock import Stamp
from incidents.models import Order
from incidents.orders import ending
from incidents.review import conformance
from incidents.review.dossier import open_dossier
from sops import examples
from tests.factories import UnitFactory
from tests.incidents.support import an_incident, an_order, wired_channel, wired_unit
from tests.review.support import play, record_steps, rows, verdicts
from tests.sops.support import put_in_force

SOP = """
format: 1
number: "1"
title: Alder evacuation
signals:
  - key: evacuate
    name: Evacuate
    ordered_by: [incident_commander]
    radio:
      channels: primary_then_all
      plays: 2
      pause: 4
      steps: [{tone: hi-lo, seconds: 3}, {say: "Leave {address}."}]
    horn: {starts: after_radio, sounded_by: engines, blasts: [2, 2, 2], gap: 1}
    assumed: [horn.gap]
  - {key: long, name: Long, ordered_by: [officer], horn: {blasts: [30], silence: 10}}
  - {key: endless, name: Endless, ordered_by: [officer], horn: {blasts: [1, 1], cycles: until_stopped}}
"""
MET, DEVIATED, NONE = conformance.Verdict


@pytest.fixture
def incident(cast, wait):
    units = [
        wired_unit(cast.department, name="Engine 1"),
        wired_unit(cast.department, name="Ladder 1", kind="ladder"),
    ]
    channels = [wired_channel(cast.department, name) for name in ("Tac 1", "Tac 2")]
    return an_incident(cast.department, SOP, units=units, channels=channels)


def ordered(incident, signal="evacuate", **options):
    """The order, and then its outputs: horns first."""
    order = an_order(incident, signal, idempotency_key=str(Order.objects.count()), **options)
    return order, *order.outputs.all()


def misordered(incident, change):
    """The rows that a fault in the portal itself would leave: the order is not what the SOP prescribes."""
    record = open_dossier(incident).record
    events = list(record.events)
    placed = record.of("order.placed")[0]
    change(data := copy.deepcopy(placed.data))
    events[placed.seq - 1] = replace(placed, data=data)
    return [row for row in conformance.judge(replace(record, events=events)) if row.verdict != MET]


@pytest.mark.parametrize("drill", ["none", "live"])
@pytest.mark.parametrize("slug", examples.SLUGS)
def test_every_signal_of_every_example_is_met_when_it_is_played_as_planned(cast, wait, slug, drill):
    units, channels = [wired_unit(cast.department)], [wired_channel(cast.department, name) for name in "AB"]
    incident = an_incident(cast.department, slug, units=units, channels=channels, drill=drill)
    for signal in examples.load(slug).signals:
        order, *_ = ordered(incident, signal.key, override_reason="Each signal in turn")
        play(order)
        ending.finish(order, Order.State.DONE)
        Order.objects.update(origin=Stamp.now(ago=600).as_json())
        wait(600)
    judged = [row for row in open_dossier(incident).rows if row.section.startswith("Order")]
    assert {"authority", "horn", "channel", "wording", "plays"} <= {row.rule for row in judged}
    assert [(row.title, row.actual) for row in judged if row.verdict != MET] == []


def test_what_was_sent_confirmed_or_assumed_is_shown_for_what_it_is(incident):
    play(ordered(incident)[0])
    (horn,), (tone,), (plays,) = (rows(incident, rule) for rule in ("horn", "tone", "plays"))
    assert (horn.subject, horn.basis, tone.basis) == ("Engine 1", ["confirmed", "assumed"], ["sent"])
    assert [event.kind for event in horn.cited] == ["step.confirmed"] * 3
    assert plays.actual == "2 of 2 on record as played in full. Pause: 4 s."
    assert [row.actual for row in rows(incident, "channel")] == ["4 cues sent.", "2 cues sent."]


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        (lambda data: data.update(ordered_by="any_member"), ["authority"]),
        (lambda data: data["timeline"]["radio"][0].update(tone="steady"), ["tone"]),
        (lambda data: data["timeline"]["radio"][3].update(text="Stay."), ["wording"]),
        (lambda data: data["timeline"]["horn"].pop(), ["horn"]),
        (lambda data: data["timeline"]["horn"].append({"start": 40, "seconds": 2}), ["horn"]),
        (lambda data: data["outputs"].pop(0), ["horn"]),
        (lambda data: data["outputs"].pop(), ["channel"]),
        (lambda data: data["timeline"]["radio"][2].update(primary_only=True), ["channel"]),
        (lambda data: data.update(content_hash="0" * 64), ["version"]),
    ],
)
def test_an_order_is_judged_against_the_sop_and_not_against_its_own_plan(incident, change, rules):
    play(ordered(incident)[0])
    assert [row.rule for row in misordered(incident, change) if row.section != "Accountability"] == rules


def test_a_simulators_answer_is_marked_as_one(incident):
    Horn.objects.update(simulated=True)
    play(ordered(incident)[0])
    assert ["simulated" in rows(incident, rule)[0].basis for rule in ("horn", "tone")] == [True, False]


def test_a_later_revision_changes_no_verdict(incident, cast, wait):
    play(ordered(incident)[0])
    before = [row.as_data() for row in open_dossier(incident).rows]
    wait(5)
    put_in_force(cast.department, SOP.replace("seconds: 3", "seconds: 9"))
    assert [row.as_data() for row in open_dossier(incident).rows] == before


def test_a_pause_is_not_measured_from_one_channel_to_another(incident):
    order, _, primary, other = ordered(incident)
    record_steps(order, primary, (0, "sent"), (1, "sent"), (2, "failed"), (3, "failed"))
    record_steps(order, other, (2, "sent", {"offset": order.timeline.radio[2].start + 9}), (3, "sent"))
    assert "The pause was not measured." in rows(incident, "plays")[0].actual


def test_a_short_tone_and_a_long_pause_deviate(incident):
    order, _, primary, _ = ordered(incident)
    late = {"offset": order.timeline.radio[2].start + 3}
    record_steps(order, primary, (0, "sent", {"seconds": 2}), (1, "sent"), (2, "sent", late), (3, "sent"))
    (tone,), (plays,) = rows(incident, "tone"), rows(incident, "plays")
    assert (tone.verdict, plays.verdict) == (DEVIATED, DEVIATED)
    assert "It lasted 2 s." in tone.actual
    assert "Pause: 7 s." in plays.actual


def test_each_channel_has_its_own_verdict(incident):
    order, _, primary, other = ordered(incident)
    play(order, primary)
    record_steps(order, other, (2, "failed", {"detail": "No route."}), (3, "sent"))
    assert verdicts(incident, "channel") == [MET, DEVIATED]
    assert rows(incident, "channel")[1].actual == "Of 2 cues, 1 sent and 1 failed. No route."
    assert verdicts(incident, "tone") + verdicts(incident, "wording") == [MET, MET]


def test_silence_in_the_trail_is_no_evidence_and_never_met(incident):
    order, horn, *_ = ordered(incident)
    record_steps(order, horn, (0, "confirmed"), (1, "unknown"), (2, "confirmed"))
    assert {row.verdict for row in open_dossier(incident).rows if row.rule != "authority"} == {NONE}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (lambda start: {1: {"seconds": 1}}, "Blast 2 lasted 1 s."),
        (lambda start: {2: {"offset": start + 8}}, "The gap after blast 2 was 3 s."),
        (lambda start: {n: {"offset": start + 3 * n + 5} for n in range(3)}, "It began 5 s late."),
        (lambda start: {n: {"offset": start + 3 * n - 5} for n in range(3)}, "It began 5 s early."),
    ],
)
def test_a_horn_out_of_pattern_deviates(incident, fields, words):
    order, horn, *_ = ordered(incident)
    record_steps(
        order, horn, *((n, "confirmed", fields(order.timeline.horn[0].start).get(n, {})) for n in range(3))
    )
    (row,) = rows(incident, "horn")
    assert (row.verdict, words in row.actual) == (DEVIATED, True), row.actual


def test_a_failed_horn_deviates_until_a_person_sounds_it(incident, cast):
    order, horn, *_ = ordered(incident)
    record_steps(order, horn, (0, "failed", {"through": 2, "detail": "Refused."}))
    assert verdicts(incident, "horn") == [DEVIATED]
    actions.confirm_by_hand(horn, actor=Actor.person(cast.dispatcher))
    (row,) = rows(incident, "horn")
    assert (row.verdict, row.basis[0]) == (MET, "manual")
    assert "not measured" in row.actual
    assert "Refused." in row.actual
    first = open_dossier(incident).intervals[0]
    assert (first.key, first.note) == ("first_by_hand", "at most: confirmed by hand")


def test_a_counted_group_that_is_replayed_after_a_takeover_is_met(incident):
    order, horn, *_ = ordered(incident)
    start = order.timeline.horn[0].start
    replay = [(n, "confirmed", {"offset": start + 9 + 3 * n}) for n in range(3)]
    record_steps(order, horn, (0, "confirmed"), (1, "unknown", {"interrupted": True}), *replay)
    assert verdicts(incident, "horn") == [MET]


@pytest.mark.parametrize(
    ("reports", "verdict"),
    [
        ([(0, "confirmed"), (0, "confirmed", {"offset": 12, "seconds": 18})], MET),
        ([(0, "confirmed"), (0, "failed", {"offset": 12})], MET),
        ([(0, "failed"), (0, "confirmed", {"offset": 0.5, "seconds": 29.5})], MET),
        ([(0, "failed"), (0, "confirmed", {"offset": 8, "seconds": 22})], DEVIATED),
        ([(0, "unknown"), (0, "confirmed", {"offset": 12, "seconds": 18})], NONE),
        ([(0, "confirmed"), (0, "stopped", {"seconds": 4})], DEVIATED),
        ([(0, "missed")], DEVIATED),
    ],
)
def test_a_continuous_blast_is_judged_by_all_that_is_known_of_it(incident, reports, verdict):
    order, horn, _ = ordered(incident, "long")
    record_steps(order, horn, *reports)
    assert verdicts(incident, "horn")[0] == verdict


def test_stop_is_how_an_endless_horn_ends_but_not_within_its_first_cycle(incident, cast):
    order, whole, cut = ordered(incident, "endless")
    rest = {"through": len(order.timeline.horn) - 1}
    actions.stop_order(order, actor=Actor.person(cast.dispatcher))
    record_steps(order, whole, (0, "confirmed"), (1, "confirmed"), (2, "confirmed"), (3, "stopped", rest))
    record_steps(order, cut, (0, "confirmed"), (1, "stopped", rest))
    assert verdicts(incident, "horn") == [MET, DEVIATED]
    assert "Dee Alder-Dispatcher pressed Stop" in rows(incident, "horn")[1].actual


def test_a_guests_unit_that_joins_late_owes_only_what_remained(incident, cast):
    order, *_ = ordered(incident, "long")
    Order.objects.update(state="running", origin=Stamp.now(ago=20).as_json())
    actions.admit_guest(incident, cast.neighbour, actor=SYSTEM)
    actions.add_crew(incident, wired_unit(cast.neighbour, name="Engine 9"), actor=SYSTEM)
    actions.add_crew(incident, UnitFactory(department=cast.department, name="Engine 8"), actor=SYSTEM)
    play(order)
    *_, guest, unwired = rows(incident, "horn")
    assert (guest.subject, guest.verdict, unwired.verdict) == ("Engine 9 (Birch Fire)", MET, NONE)
    assert "It joined" in guest.actual
    assert "nobody confirmed it" in unwired.actual


@pytest.mark.parametrize(("early", "verdict"), [(None, MET), ("confirmed", DEVIATED), ("unknown", NONE)])
def test_a_repeat_keeps_the_required_silence(incident, wait, early, verdict):
    first, *_ = ordered(incident, "long")
    play(first)
    ending.finish(first, Order.State.DONE)
    wait(32)
    Order.objects.update(origin=Stamp.now(ago=32).as_json())
    again, horn, other = ordered(incident, "long", repeats=first)
    record_steps(again, horn, (0, "confirmed", {"offset": 8}))
    if early:
        record_steps(again, other, (0, early, {"offset": 2}))
    assert verdicts(incident, "horn_silence") == [verdict]


def test_half_a_signal_deviates_unless_it_is_a_repeat(incident):
    first, *_ = ordered(incident, only="horn")
    play(first)
    ending.finish(first, Order.State.DONE)
    play(ordered(incident, only="horn", repeats=first)[0])
    assert [(row.section[:7], row.verdict) for row in rows(incident, "whole_signal")] == [
        ("Order 1", DEVIATED)
    ]
    assert (verdicts(incident, "horn"), rows(incident, "tone")) == ([MET, MET], [])


def test_an_output_that_waits_its_turn_says_so(incident):
    ordered(incident, "long")
    ordered(incident, "endless")
    assert "waited its turn" in rows(incident, "horn")[-1].actual
