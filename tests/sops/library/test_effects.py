"""No change to the library alters a console's main signal, or hides a signal, with nobody asked."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.audit.models import Alarm
from evacportal.common.errors import Invalid
from incidents.actions import accountability
from incidents.console import state
from sops import actions, examples
from sops.actions.transitions import effect_of_next
from sops.documents import importing
from sops.library import mutual_aid, presenting
from sops.library.playbook import playbook_for
from sops.models import Pronunciation
from sops.signals import format1, respelling
from sops.signals.spec import Authority, Follows, Level, Purpose
from tests.incidents.support import PLAIN, an_incident, an_order
from tests.sops.support import approved, draft, put_in_force

WITHDRAW = """
format: 1
number: "2"
title: Withdrawal
signals:
  - {key: withdraw, name: Withdraw, purpose: evacuation, ordered_by: officer,
     radio: {steps: [{say: Withdraw.}]}}
"""


def cautions(version, day=None):
    return [caution.kind for caution in effect_of_next(version, day).cautions]


def codes(version, day=None):
    return [caution.code for caution in effect_of_next(version, day).cautions]


def step(client, version, name, **fields):
    body = {"step": name, "seen": version.content_hash, "text": "As agreed.", **fields}
    return client.post(reverse("admin:sops_version_step", args=[version.pk]), body, format="multipart")


def days(number):
    return timezone.localdate() + timedelta(number)


def test_a_revised_document_replaces_only_the_text_and_says_what_no_longer_agrees(cast):
    first = put_in_force(cast.department, "mlfd")
    text = "The Incident Commander orders an evacuation. All apparatus sound five blasts of the air horn."
    found = importing.named(importing.read("revised.txt", text.encode()), number=first.number)
    second = actions.import_draft(cast.department, found, actor=SYSTEM, revise=True)
    assert (second.spec.text, second.spec.signals, second.spec.rules) == (
        text,
        first.spec.signals,
        first.spec.rules,
    )
    assert cautions(second) == []
    said = " ".join(one.message for one in presenting.checks(second) if one.code == "text_disagrees")
    assert "the text says 5 blasts" in said
    assert "the text says the incident commander, and the procedure has any member" in said


def test_a_second_procedure_takes_the_red_button_only_by_choice_and_with_a_confirmation(cast, client_of):
    put_in_force(cast.department, PLAIN)
    second = put_in_force(cast.department, WITHDRAW)
    assert playbook_for(cast.department).main.signal.key == "evacuate"

    chosen = actions.submit_version(
        draft(cast.department, WITHDRAW.replace("purpose:", "main: true, purpose:")), actor=SYSTEM
    )
    approver = client_of(cast.approver)
    page = approver.get(reverse("admin:sops_version_change", args=[chosen.pk])).text
    assert "Withdraw takes the red button from Evacuate" in page
    assert step(approver, chosen, "approve").status_code == 409
    assert step(approver, chosen, "approve", confirmed=codes(chosen)).status_code == 302
    assert step(client_of(cast.author), chosen, "issue").status_code == 302
    assert playbook_for(cast.department).main.version_id == chosen.pk != second.pk
    assert not Alarm.objects.exists()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Alder evacuation", "Alder's evacuation", []),
        ("[3, 3, 3]", "[3, 3]", ["main_changed"]),
        ("[incident_commander]", "[officer]", ["main_changed"]),
        ("3, 3]}", "3, 3]}\nrules: {reentry: {authority: safety_officer}}", ["main_changed"]),
        ("key: evacuate", "key: leave", ["main_replaced"]),
        ("name: Evacuate", "name: Evacuate\n    purpose: routine", ["main_lost", "meaning"]),
        *(
            (
                "3, 3]}",
                "3, 3]}\n  - {key: b, name: B, ordered_by: officer, "
                f"radio: {{steps: [{{say: 'At {blank}.'}}]}}}}",
                ["blank"],
            )
            for blank in ("[address]", "(address)", "____", "<LOCATION>", "(insert street name)", "XXXX")
        ),
    ],
)
def test_what_must_be_confirmed(cast, old, new, expected):
    put_in_force(cast.department, PLAIN)
    assert cautions(draft(cast.department, PLAIN.replace(old, new))) == expected


def test_each_department_sees_its_own_effect_and_its_members_are_told_of_an_override(cast, client_of):
    put_in_force(cast.department, PLAIN)
    county = draft(cast.commission, "gloucester")
    _ = cast.neighbour
    effect = effect_of_next(county)
    assert {(one.departments, one.after[0].source) for one in effect.consoles} == {
        ("Alder Fire", "1 Alder evacuation, version 1"),
        ("Birch Fire", county.label),
    }
    assert [(one.kind, one.departments) for one in effect.cautions] == [
        ("unreachable", (cast.department.pk,))
    ]
    actions.issue_version(approved(county), actor=SYSTEM)
    page = client_of(cast.member).get(county.get_absolute_url()).text
    assert "Alder Fire does not use the signal Evacuate given here" in page


def test_what_has_changed_since_the_approval_is_confirmed_at_the_issue(cast, client_of):
    version = actions.submit_version(
        draft(cast.department, WITHDRAW.replace("purpose:", "main: true, purpose:")), actor=SYSTEM
    )
    assert step(client_of(cast.approver), version, "approve").status_code == 302
    put_in_force(cast.department, PLAIN)
    author = client_of(cast.author)
    assert step(author, version, "issue").status_code == 409
    assert step(author, version, "issue", confirmed=codes(version)).status_code == 302


def test_retiring_and_withdrawing_are_confirmed_with_their_dates(cast, client_of):
    author = client_of(cast.author)
    first = put_in_force(cast.department, PLAIN)
    assert step(author, first, "retire", effective_on=days(9)).status_code == 409
    assert step(author, first, "retire", effective_on=days(9), confirmed=codes(first)).status_code == 302
    second = actions.issue_version(
        approved(draft(cast.department, PLAIN)), actor=SYSTEM, effective_on=days(3)
    )
    (lost,) = effect_of_next(second).cautions
    assert (lost.kind, f"From {days(9).day} " in lost.text) == ("main_lost", True)
    assert step(author, second, "withdraw").status_code == 409


def test_a_loss_that_comes_only_with_another_procedures_date_is_found(cast):
    first = put_in_force(cast.department, PLAIN)
    second = put_in_force(cast.department, WITHDRAW)
    actions.retire_version(first, actor=SYSTEM, text="Replaced.", effective_on=days(9))
    assert cautions(second) == ["signal_lost", "main_lost"]


def test_a_program_that_confirms_nothing_goes_on_and_the_department_is_told(cast, client_of):
    version = put_in_force(cast.department, PLAIN)
    client, url = client_of(cast.author), f"/api/v1/versions/{version.pk}/"
    assert [one["kind"] for one in client.get(f"{url}effect/").json()["cautions"]] == ["main_lost"]
    refused = client.post(f"{url}retire/", {"text": "Old.", "confirmed": []})
    assert (refused.status_code, refused.json()["code"]) == (409, "unconfirmed")
    assert client.post(f"{url}retire/", {"text": "Old."}).status_code == 200
    assert "has no evacuation signal" in Alarm.objects.get(agency=cast.department).message


def test_a_main_signal_that_is_not_shared_has_no_stand_in(cast):
    put_in_force(cast.department, PLAIN)
    put_in_force(cast.neighbour, "mlfd")
    actions.configure_procedure(
        put_in_force(cast.neighbour, WITHDRAW).procedure, actor=SYSTEM, share_signals=True
    )
    own, other = found = mutual_aid.neighbours(cast.commission.pk, cast.member)
    assert (own.book.main.signal.key, other.book.main, len(other.book.signals)) == ("evacuate", None, 1)
    assert [one.kind for one in mutual_aid.conflicts(found)] == []


def test_a_key_never_gives_a_released_file_a_new_meaning():
    more = "  - {key: resume, name: R, ordered_by: officer, prompt: Go.}\n"
    more += "  - {key: cease-work, name: C, ordered_by: officer, horn: {blasts: [1]}}"
    purposes = [signal.purpose for signal in format1.load((PLAIN + more).encode()).signals]
    assert purposes == [Purpose.EVACUATION, Purpose.ROUTINE, Purpose.EVACUATION]


@st.composite
def procedures(draw):
    base = format1.load(PLAIN.encode())
    signals = []
    for number, purpose in enumerate(draw(st.lists(st.sampled_from(Purpose), min_size=1, max_size=8))):
        evacuates = purpose is Purpose.EVACUATION
        signal = replace(
            base.signals[0],
            key=f"s{number}",
            purpose=purpose,
            ordered_by=(draw(st.sampled_from(Authority)),),
            level=draw(st.sampled_from(Level)) if evacuates else Level.EVACUATE,
            main=evacuates and not any(one.main for one in signals) and draw(st.booleans()),
            follows=draw(st.sampled_from(Follows)) if purpose in ("routine", "resume") else Follows.NOTHING,
            every_minutes=10 if purpose is Purpose.ELAPSED_TIME else None,
        )
        parts = draw(st.sampled_from([{}, {"radio": None}, {"horn": None}]))
        signals.append(replace(signal, **parts))
    return replace(base, signals=tuple(signals))


@settings(max_examples=20)
@given(procedures())
def test_every_signal_of_any_procedure_can_be_ordered_from_the_console(cast, spec):
    """Each is sent as its button sends it. tests/console presses one of each kind of button."""
    put_in_force(cast.department, spec)
    actor = Actor.person(cast.dispatcher)
    for place in range(len(spec.signals)):
        incident = an_incident(cast.department)
        offered = state.whole(incident.pk)["scene"]["signals"]
        assert sorted(one["key"] for one in offered) == [signal.key for signal in spec.signals]
        buttons = [one["button"] for one in offered]
        assert all(buttons.count(only) <= 1 for only in ("main", "mayday", "urgent"))
        assert ("main" in buttons) == any(signal.purpose == "evacuation" for signal in spec.signals)
        signal = offered[place]
        if signal["button"] in ("mayday", "urgent"):
            accountability.declare_emergency(incident, signal["button"], actor=actor)
        else:
            held = signal["key"] in state.whole(incident.pk)["accountability"]["assessment"]["held_signals"]
            reason = "Command says so" if held else ""
            an_order(
                incident,
                signal["key"],
                actor=actor,
                ordered_by=signal["ordered_by"][0],
                override_reason=reason,
            )
        assert [(one.signal, one.stop_offset) for one in incident.orders.all()] == [(signal["key"], None)]


def test_losing_any_button_or_doubling_a_name_is_confirmed(cast):
    put_in_force(cast.department, PLAIN)
    assert cautions(draft(cast.commission, WITHDRAW.replace("name: Withdraw", "name: evacuate"))) == [
        "same_name"
    ]
    put_in_force(cast.department, WITHDRAW)
    assert cautions(draft(cast.department, WITHDRAW.partition("signals:")[0])) == ["signal_lost"]


def test_a_signal_that_hides_the_main_one_takes_its_place(cast):
    put_in_force(cast.department, "mabas-5")
    newer = put_in_force(cast.department, PLAIN)
    assert playbook_for(cast.department).main.version_id == newer.pk


def test_a_pronunciation_respells_names_and_never_rewords_an_order(cast):
    for written, said in [("evacuate", "stay in"), ("Elm", "do not")]:
        with pytest.raises(Invalid, match="word of an order"):
            actions.save_pronunciation(
                Pronunciation(agency=cast.department, written=written, spoken=said), actor=SYSTEM
            )
    signal = examples.load("queen-annes").signals[0]
    names = {"IDLH": "eye dee ell aitch", "Thames": "Thaymz"}
    assert respelling.allowed_in(signal, names | {"Immediately": "later", "Evacuate": "wait"}) == names
