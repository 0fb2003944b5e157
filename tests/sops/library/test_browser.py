"""The authoring path in Chromium, from a Word file to a member's acknowledgement."""

import re

from playwright.sync_api import expect

from evacportal.agencies.models import Role
from sops.library.playbook import playbook_for
from sops.models import Acknowledgement, Version
from tests.browser import PHONE, assert_accessible
from tests.factories import person
from tests.sops.library.helpers import wav
from tests.sops.library.test_documents import word_sop


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def bring_in_the_text(page):
    page.get_by_label("File", exact=True).set_input_files(upload("roofs.docx", word_sop()))
    assert_accessible(page)
    press(page, "Start the draft")
    expect(page.get_by_label("Title")).to_have_value("Roof operations")
    press(page, "Add a section")
    section = page.locator("[data-row]").last
    section.get_by_label("Heading").fill("Horns")
    section.get_by_role("button", name="Preview").click()
    section.get_by_label("Text", exact=True).fill("Sound **thirty** seconds.")
    expect(section.locator("[data-prose] strong")).to_have_text("thirty")
    section.get_by_role("button", name="Move this section up").click()
    assert_accessible(page)
    press(page, "Save the text")


def build_the_signal(page):
    follow(page, "Signals")
    follow(page, "Add a signal")
    live = page.locator("[data-live]")
    expect(live).to_contain_text("Choose what this signal means")
    page.get_by_label("What it means").select_option("evacuation")
    expect(live.locator(".chart-blast")).to_have_count(3)
    page.get_by_label("Blasts (s)").fill("0")
    expect(live).to_contain_text("from 0.1 to 120 s")
    press(page, "30 s unbroken")
    expect(live.locator(".chart-blast")).to_have_count(1)

    tone, message = page.locator(".step").all()
    tone.get_by_label("Tone", exact=True).select_option("warble")
    with page.expect_response(re.compile(r"preview\.wav\?tone=warble")) as heard:
        tone.get_by_role("button", name="Hear").click()
    assert heard.value.headers["content-type"] == "audio/wav"
    message.get_by_label("Message").fill("Get out of")
    message.get_by_role("button", name="area").click()
    expect(live).to_contain_text("Get out of {area}")

    press(page, "Add a message")
    recorded = page.locator(".step").last
    recorded.get_by_label("Message").fill("Emergency traffic.")
    recorded.get_by_label("Upload a WAV").set_input_files(upload("chief.wav", wav()))
    expect(live).to_contain_text("in a recorded voice")
    recorded.get_by_role("button", name="Move this step up").click()
    press(page, "Play")
    expect(live.locator(".playhead")).to_have_count(1, timeout=90_000)
    assert Version.objects.get().spec.signals == ()
    assert_accessible(page)
    press(page, "Save the signal")


def test_an_sop_is_brought_in_heard_approved_issued_and_acknowledged(cast, live_server, open_page):
    author = open_page(f"{live_server}/admin/sops/procedure/add/", cast.commission_author)
    bring_in_the_text(author)
    build_the_signal(author)
    follow(author, "Review and issue")
    expect(author.get_by_text("No PAR follows an evacuation")).to_be_visible()
    follow(author, "Rules")
    author.get_by_label("PAR (roll call)").check()
    assert_accessible(author)
    press(author, "Save the rules")
    follow(author, "Review and issue")
    press(author, "Send for review")
    expect(author.get_by_text("It is with the approvers.")).to_be_visible()

    judge = person("Al County", cast.commission, Role.APPROVER)
    approver = open_page(f"{live_server}/admin/", judge, color_scheme="dark")
    assert_accessible(approver)
    approver.get_by_role("link", name="Review 2.40 Roof operations").click()
    assert_accessible(approver)
    press(approver, "Approve")
    press(approver, "Issue")
    expect(approver.get_by_text("It is issued.")).to_be_visible()

    offered = playbook_for(cast.neighbour).find("evacuate")
    steps = [(step.tone, step.say, bool(step.recording)) for step in offered.signal.radio.steps]
    assert steps == [
        ("warble", "", False),
        ("", "Emergency traffic.", True),
        ("", "Get out of {area}", False),
    ]
    assert offered.signal.horn.blasts == (30,)
    assert offered.spec.text.startswith("## Horns\n\nSound **thirty** seconds.\n\n## Purpose")

    phone = open_page(f"{live_server}/library/?q=ladders", cast.member, viewport=PHONE)
    assert_accessible(phone)
    follow(phone, "2.40 Roof operations")
    press(phone, "Listen to Evacuate")
    expect(phone.locator(".playhead")).to_have_count(1, timeout=90_000)
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert_accessible(phone)
    press(phone, "I have read and understood this")
    expect(phone.get_by_text("You acknowledged this version")).to_be_visible()
    assert Acknowledgement.objects.get().user == cast.member
