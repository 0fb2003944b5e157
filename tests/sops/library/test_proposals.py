"""From a document to its signals: the proposal's page, `evacportal convert`, and a drill."""

import io
import os

import docx
import pytest
from django.core.management import CommandError, call_command
from playwright.sync_api import expect

from evacportal.agencies.access import SYSTEM
from sops import actions, examples
from sops.documents import importing
from sops.library import presenting
from sops.models import Version
from sops.signals import format1, offers
from tests.browser import assert_accessible
from tests.hardware.support import Bench
from tests.rig.installation import Installation
from tests.rig.scene import Scene
from tests.sops.library.helpers import HOSTILE, admin_url, plain, with_horn
from tests.sops.library.test_browser import press, upload
from tests.sops.support import approved, draft, put_in_force

PARAGRAPHS = [
    "The Incident Commander or the Safety Officer may order an emergency evacuation.",
    "Dispatch sends a warble tone for two (2) seconds and announces “Leave [address] now.”",
    "All apparatus sound three 1-second blasts of the air horn, half a second apart.",
    "Command then calls a PAR. Crews rest for 20 minutes after two cylinders.",
]
TEXT = "\n\n".join(["# Emergency evacuation", *PARAGRAPHS])


def word_file():
    document, file = docx.Document(), io.BytesIO()
    document.add_heading("SOP 3.14 Emergency evacuation", 0)
    for paragraph in PARAGRAPHS:
        document.add_paragraph(paragraph)
    document.save(file)
    return file.getvalue()


def accept(client, version, *ids):
    form = {"take": ids, "seen": version.content_hash}
    answer = client.post(admin_url("proposal", version), form, format="multipart", follow=True)
    return answer, Version.objects.get(pk=version.pk)


def convert(path):
    printed = io.StringIO()
    call_command("convert", str(path), stdout=printed, stderr=io.StringIO())
    return format1.load(printed.getvalue().encode())


def test_a_word_file_sounds_in_a_drill_with_no_signal_value_typed(cast, live_server, open_page, tmp_path):
    author = open_page(f"{live_server}/admin/sops/procedure/add/", cast.author)
    author.get_by_label("File", exact=True).set_input_files(upload("evacuation.docx", word_file()))
    press(author, "Start the draft")
    expect(author.get_by_role("row", name="Step 1 length").locator("mark")).to_have_text("two (2) seconds")
    expect(author.get_by_role("row", name="Horn starts")).to_contain_text("Assumed")
    assert_accessible(author)
    press(author, "Accept what is ticked")
    press(author, "Send for review")
    expect(author.get_by_text("It is with the approvers.")).to_be_visible()
    approver = open_page(author.url, cast.approver)
    assert_accessible(approver)
    press(approver, "Approve")
    press(approver, "Issue")
    expect(approver.get_by_text("It is issued.")).to_be_visible()

    issued = tmp_path / "issued.yaml"
    issued.write_text(format1.dump(Version.objects.in_force().get().spec))
    database = os.environ.get("DATABASE_URL", "")
    with Bench() as bench, Installation(database, procedures=[str(issued)], workers=1) as rig:
        scene = Scene(rig, bench, horns=1, drill="live")
        order = rig.finished(scene.order("evacuate"))
        assert [round(blast.seconds) for blast in scene.boards[0].blasts(1)] == [1, 1, 1]
        assert scene.gateways[0].packets
        radio = [(cue["tone"], cue["text"]) for cue in order["timeline"]["radio"]]
        assert [text or tone for tone, text in radio if "drill" not in text] == [
            "Warble",
            "Leave 1400 N Cox St now.",
        ]
        assert rig.get(f"incidents/{scene.incident}/")["par"]


def test_only_what_is_ticked_is_taken_and_a_stale_page_takes_nothing(cast, client_of):
    client, stale = client_of(cast.author), draft(cast.department, plain(text=TEXT))
    _, version = accept(client, stale, "evacuate:")
    (signal,) = version.spec.signals
    assert (signal.horn.blasts, signal.horn.gap, version.spec.rules.par) == ((1, 1, 1), 0.5, None)
    assert {"horn.starts", "radio.channels"} == set(signal.assumed)
    assert accept(client, stale, "rules:par")[1].spec == version.spec
    assert accept(client, version, "rules:par")[1].spec.rules.par.triggers == ("evacuation",)


def test_a_value_that_disagrees_is_shown_and_changed_only_when_ticked(cast, client_of):
    client = client_of(cast.author)
    _, version = accept(client, draft(cast.department, plain(text=TEXT)), "evacuate:", "rules:par")
    assert "agree with all that could be read" in client.get(admin_url("proposal", version)).text
    changed = with_horn(version.spec, blasts=(4, 4, 4), gap=2)
    version = actions.save_draft(version, changed, actor=SYSTEM, seen=version.content_hash)
    assert "No longer agrees" in client.get(admin_url("proposal", version)).text
    horn = accept(client, version, "evacuate:horn.gap")[1].spec.signals[0].horn
    assert (horn.blasts, horn.gap) == ((4, 4, 4), 0.5)


@pytest.mark.parametrize("slug", examples.SLUGS)
def test_an_example_agrees_with_its_own_text(slug):
    assert list(offers.disagreements(examples.load(slug))) == []


def test_a_revision_keeps_its_title_and_says_what_the_text_no_longer_prescribes(cast, client_of):
    client = client_of(cast.author)
    _, first = accept(client, draft(cast.department, plain(text=TEXT)), "evacuate:", "rules:par")
    actions.issue_version(approved(first), actor=SYSTEM)
    text = "\n\n".join(["# Leaving", *PARAGRAPHS[:2], "Air horns shall not be used."])
    found = importing.named(importing.read("a.md", text.encode()), number=first.spec.number)
    second = actions.import_draft(cast.department, found, actor=SYSTEM, revise=True)
    page = client.get(admin_url("proposal", second)).text
    assert second.spec.title == first.spec.title
    assert all(words in page for words in ("prescribe the horn of Evacuate", "prescribe the rule “PAR"))
    assert sum("no longer seems" in advice.message for advice in presenting.checks(second)) == 2


def test_a_second_procedures_signal_hides_no_other_and_has_its_own_name(cast, client_of):
    put_in_force(cast.department, "queen-annes")
    _, version = accept(client_of(cast.author), draft(cast.department, plain(text=TEXT)), "evacuate:")
    assert [(signal.key, signal.name) for signal in version.spec.signals] == [
        ("evacuate-2", "Evacuate (1.1)")
    ]


def test_a_sentence_stays_text(cast, client_of):
    version = draft(cast.department, plain(text=TEXT.replace("All apparatus", f"{HOSTILE} All apparatus")))
    page = client_of(cast.author).get(admin_url("proposal", version)).text
    assert ("&lt;script&gt;" in page, "<script>alert" in page) == (True, False)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.docx", word_file()),
        ("a.md", TEXT.encode()),
        ("a.txt", TEXT.replace("\n", "\r\n").encode("cp1252")),
        ("A.TXT", TEXT.upper().encode("utf-16")),
    ],
    ids=["word", "markdown", "windows", "capitals"],
)
def test_convert_prints_a_procedure_file(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    (signal,) = convert(tmp_path / name).signals
    assert (signal.horn.blasts, signal.radio.steps[0].seconds) == ((1, 1, 1), 2)
    assert signal.radio.steps[1].say.lower() == "leave {address} now."


def test_convert_names_what_it_cannot_read(tmp_path):
    with pytest.raises(CommandError, match="No such file"):
        convert(tmp_path / "a.docx")
    (tmp_path / "a.docx").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(CommandError, match=r"a\.docx: .*cut short"):
        convert(tmp_path / "a.docx")
