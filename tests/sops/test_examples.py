"""Each example's timeline against the figures in the document that it is modelled on."""

import pytest

from sops import examples
from sops.signals import format1
from sops.signals.compiler import compile_signal, messages
from sops.signals.spec import Authority, ParOrder, Purpose, SilenceEnd, SoundedBy
from sops.signals.timeline import Facts

FACTS = Facts(address="1400 N Cox St", box="12-4", hazard="Roof collapse", area="the building")
IC = (Authority.INCIDENT_COMMANDER,)


def performed(slug, key="evacuate"):
    """Every message takes 6 s, so that each figure below can be worked out by hand."""
    signal = next(signal for signal in examples.load(slug).signals if signal.key == key)
    return signal, compile_signal(signal, FACTS, dict.fromkeys(messages(signal, FACTS), 6))


def radio(timeline):
    return [(cue.tone or "speech", cue.start, cue.seconds) for cue in timeline.radio]


def horn(timeline):
    return [(round(blast.start, 3), blast.seconds) for blast in timeline.horn]


@pytest.mark.parametrize("slug", examples.SLUGS)
def test_each_leads_with_an_evacuation_names_its_model_and_round_trips(slug):
    spec = examples.load(slug)
    assert (spec.signals[0].key, spec.signals[0].purpose) == ("evacuate", Purpose.EVACUATION)
    assert "not that agency's official procedure" in " ".join(spec.text.split())
    assert Purpose.EVACUATION in spec.rules.par.triggers
    assert format1.load(format1.dump(spec).encode()) == spec


def test_baltimore_reads_the_order_twice_under_a_minute_of_horn():
    signal, timeline = performed("baltimore-city")
    assert radio(timeline) == [("hi-lo", 0, 3), ("speech", 3.2, 6), ("hi-lo", 10.2, 3), ("speech", 13.4, 6)]
    assert timeline.radio[1].text == (
        "All companies operating on Box 12-4 premises 1400 N Cox St evacuate the building immediately "
        "due to unsafe conditions."
    )
    assert horn(timeline) == [(3.2, 60)]
    assert signal.ordered_by == IC
    assert {"radio.steps.0.tone", "radio.steps.0.seconds"} <= set(signal.assumed)


def test_baltimore_can_send_the_tones_alone_for_command_to_speak():
    signal, timeline = performed("baltimore-city", "tones-only")
    assert radio(timeline) == [("hi-lo", 0, 3)]
    assert "evacuate the building immediately" in signal.prompt


def test_queen_annes_warbles_twice_for_seven_seconds_with_the_horns_at_once():
    signal, timeline = performed("queen-annes")
    assert radio(timeline) == [("warble", 0, 7), ("warble", 7.5, 7), ("speech", 14.7, 6)]
    assert "radio silence" in timeline.radio[2].text
    assert horn(timeline) == [(0, 60)]
    assert signal.ordered_by == (*IC, Authority.SAFETY_OFFICER)
    assert signal.prompt == "Command / Safety to all personnel – evacuate immediately"
    assert signal.assumed == ()
    spec = examples.load("queen-annes")
    assert spec.number == "04.03"
    assert spec.rules.radio_silence.until is SilenceEnd.PAR_COMPLETE
    assert (spec.rules.mayday.when_missing, spec.rules.mayday.risk_assessment) == (True, True)


def test_gloucester_sounds_five_seconds_of_tone_the_message_and_then_thirty_of_horn():
    signal, timeline = performed("gloucester")
    assert radio(timeline) == [("steady", 0, 5), ("speech", 5.2, 6)]
    assert horn(timeline) == [(11.2, 30)]
    assert signal.assumed == ("radio.steps.0.tone",)


def test_gloucesters_mayday_outranks_urgent_and_has_lunar_and_the_twelve_command_actions():
    (mayday, called), (urgent, warned) = performed("gloucester", "mayday"), performed("gloucester", "urgent")
    assert called.radio == warned.radio == ()  # The caller says the word, and the channel stays free.
    assert mayday.purpose.priority > urgent.purpose.priority
    rules = examples.load("gloucester").rules
    assert "".join(field.label[0] for field in rules.mayday.report_fields) == "LUNAR"
    assert len(rules.mayday.checklist) == 12
    assert (rules.mayday.pass_alarm_seconds, rules.mayday.clear_signal) == (15, "mayday-cleared")
    assert rules.radio_silence.starts_on == (Purpose.MAYDAY, Purpose.URGENT)
    assert rules.reentry.authority == IC


def test_mlfd_has_no_tone_three_blasts_and_lets_anyone_raise_the_alarm():
    signal, timeline = performed("mlfd")
    assert [cue.text for cue in timeline.radio] == [
        "Emergency traffic, emergency traffic, emergency traffic.",
        "Roof collapse. All personnel, evacuate the building immediately.",
    ]
    assert horn(timeline) == [(0, 3), (4, 3), (8, 3)]
    assert (signal.ordered_by, signal.command_confirms) == ((Authority.ANY_MEMBER,), True)
    assert examples.load("mlfd").rules.par.order is ParOrder.HOT_ZONE_FIRST


def test_mlfd_has_sirens_in_place_of_blasts_and_a_horn_alone_when_the_radio_is_lost():
    sirens, timeline = performed("mlfd", "evacuate-by-siren")
    assert (sirens.horn.instrument, len(timeline.horn), len(timeline.radio)) == ("siren", 1, 2)
    _, timeline = performed("mlfd", "radio-contact-lost")
    assert (timeline.radio, horn(timeline)) == ((), [(0, 60)])


def test_mabas_starts_on_the_primary_channel_and_ends_with_three_blasts_within_ten_seconds():
    signal, timeline = performed("mabas-5")
    assert [(cue.kind, cue.primary_only) for cue in timeline.radio] == [
        (kind, first) for first in (True, False) for kind in ("speech", "tone", "speech")
    ]
    assert "on the scene of 1400 N Cox St" in timeline.radio[2].text
    assert horn(timeline) == [(31.8, 2), (34.8, 2), (37.8, 2)]
    assert timeline.radio[-1].end == pytest.approx(31.8)
    assert (signal.horn.sounded_by, signal.horn.silence) == (SoundedBy.ENGINES, 10)


def test_mabas_dispatch_sends_five_seconds_of_tone_and_repeats_after_fifteen():
    _, timeline = performed("mabas-5", "evacuate-by-dispatch")
    assert radio(timeline) == [("warble", 0, 5), ("speech", 5.2, 6), ("warble", 26.2, 5), ("speech", 31.4, 6)]
    assert timeline.radio[0].text == "Alert Tone #2"
    assert timeline.horn == ()
