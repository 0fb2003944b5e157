"""Several people, many tabs, and a network that fails."""

from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.utils import timezone
from playwright.sync_api import expect

from incidents import actions
from incidents.actions import accountability
from incidents.models import Incident
from tests.accountability.support import Scene
from tests.browser import PHONE, assert_accessible
from tests.console.support import LISTEN, assert_fits, button, fill, live, send, unit
from tests.rig.installation import until

TWO_AUTHORITIES = """
format: 1
number: "1"
title: Alder evacuation
signals: [{key: evacuate, name: Evacuate, ordered_by: [incident_commander], horn: {blasts: [1]}}]
rules: {par: {triggers: [evacuation]}, reentry: {authority: [incident_commander, safety_officer]}}
"""
# As when an update moves the button from under a finger. It then waits for longer than a hold takes.
TAP_THAT_ENDS_ELSEWHERE = """ending => {
  document.getElementById("declare-mayday").dispatchEvent(new PointerEvent("pointerdown", { bubbles: true }));
  document.querySelector("h1").dispatchEvent(new PointerEvent(ending, { bubbles: true }));
  return new Promise((resolve) => setTimeout(resolve, 900));
}"""
TAP_AS_IT_MOVES = """crew => {
  const count = document.querySelector(`#people [data-crew="${crew}"] .counted`);
  new MutationObserver(() => {
    if (count.ariaDisabled !== "true") return;
    window.tapped = count.dispatchEvent(new MouseEvent("click", { detail: 1 }));
  }).observe(count, { attributes: true });
}"""


def test_two_dispatchers_make_one_order_and_lose_none_of_each_others_work(portal, cast, open_page):
    scene = Scene(cast)
    one, two = (live(open_page(portal.console(scene.incident), cast.dispatcher)) for _ in range(2))
    two.add_init_script("delete window.SharedWorker")  # As on many phones.
    two.reload()
    for page in (one, live(two)):
        page.locator("#signal-evacuate").click()
    one.locator("#confirm").click()
    expect(two.locator(".tally")).to_be_visible()
    with two.expect_response("**/orders/") as answer:
        two.locator("#confirm").click()
    assert (answer.value.status, scene.incident.orders.count()) == (200, 1)

    scene.declare()
    one.get_by_label("Air supply").press_sequentially("15")
    two.get_by_label("Location", exact=True).fill("Basement")
    two.keyboard.press("Tab")
    expect(one.get_by_label("Location", exact=True)).to_have_value("Basement")
    scene.declare()
    expect(one.locator(".call")).to_have_count(2)
    one.keyboard.type("00 psi")
    one.keyboard.press("Tab")
    expect(two.get_by_label("Air supply").first).to_have_value("1500 psi")

    for page in (one, two):
        button(page, "Edit Alder Engine 1").click()
    fill(one, "Save", {"Assignment": "Attack"})
    fill(two, "Save", {"Zone": "Hot"})
    scene.engine.refresh_from_db()
    assert (scene.engine.assignment, scene.engine.zone) == ("Attack", "hot")


def test_a_lost_server_is_unmistakable_and_leaves_the_script_and_loses_nothing(portal, cast, open_page):
    scene = Scene(cast)
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    with page.expect_response("**/0.wav"):
        page.reload()
    live(page).evaluate(LISTEN)
    portal.stop()
    expect(page.locator(".cut-off")).to_contain_text("No connection to the server")
    expect(page.locator("#script")).to_contain_text("All personnel at 12 Alder Street, evacuate")
    button(page.locator("#script"), "Play tone").click()
    page.wait_for_function("() => tones.length")
    send(page, "#signal-evacuate")
    expect(page.locator("#toast")).to_contain_text("Evacuate may not have gone out")
    assert_accessible(page)

    scene.declare(who="Kim")
    portal.start()
    expect(live(page).locator("#banners")).to_contain_text("Kim")
    assert not scene.incident.orders.filter(signal="evacuate").exists()

    portal.silent = True
    expect(page.locator(".cut-off")).to_be_visible()
    portal.silent = False
    expect(page.locator(".cut-off")).to_be_hidden()


def test_many_tabs_share_one_stream_and_evacuate_still_gets_through(portal, cast, open_page):
    scene = Scene(cast)
    first = live(open_page(portal.url(), cast.dispatcher))
    tabs = [first.context.new_page() for _ in range(7)]
    for tab in tabs:
        tab.goto(portal.console(scene.incident))
    send(tabs[-1], "#signal-evacuate")
    expect(tabs[0].locator(".tally")).to_contain_text("2 units outstanding")
    expect(first.locator("#cards")).to_contain_text("Evacuating")
    until(lambda: portal.streams == 1)


def test_the_board_puts_the_worst_first_and_a_live_drill_is_chosen_on_purpose(portal, cast, open_page):
    scene = Scene(cast)
    quiet = actions.open_incident(cast.department, "A" * 150, actor=scene.actor)
    page = live(open_page(portal.url(), cast.dispatcher, viewport=PHONE, color_scheme="dark"))
    scene.order()
    expect(page.locator("#cards h2")).to_have_text(["12 Alder Street", quiet.address])
    mayday = accountability.declare_emergency(quiet, actor=scene.actor)
    expect(page.locator("#cards h2")).to_have_text([quiet.address, "12 Alder Street"])
    assert_accessible(page)
    assert_fits(page)
    actions.close_incident(mayday.incident, actor=scene.actor, override_reason="A test")
    expect(page.locator("#cards h2")).to_have_count(1)

    page.get_by_label("Location").fill("Training tower")
    page.get_by_label("Kind").select_option("live")
    button(page, "Open drill").click()
    expect(page.get_by_label("Real horns will sound")).to_be_focused()
    page.get_by_label("Real horns will sound").check()
    button(page, "Open drill").click()
    expect(page.locator("#banners")).to_contain_text("This is a drill. Real horns will sound")
    assert Incident.objects.get(address="Training tower").drill == "live"


def test_a_late_entry_is_typed_in_the_departments_time_and_a_refusal_keeps_the_form(portal, cast, open_page):
    scene = Scene(cast)
    scene.order()
    page = live(open_page(portal.console(scene.incident), cast.dispatcher, timezone_id="Asia/Tokyo"))
    happened = (
        (timezone.now() - timedelta(minutes=10)).replace(microsecond=0).astimezone(cast.department.zone)
    )
    button(page, "#1: correct").click()
    page.get_by_text("It happened earlier").click()
    when = {"Time (America/New_York)": f"{happened:%H:%M:%S}", "Date": f"{happened:%Y-%m-%d}"}
    fill(page, "Add correction", {"What is right": "It was number 14", **when})
    expect(page.locator("#log li").first).to_contain_text("late entry")
    assert scene.events("entry.corrected")[0].at == happened

    button(page, "Edit Alder Engine 1").click()
    button(page, "Release from the incident").click()
    form = page.get_by_role("dialog")
    expect(form).to_contain_text("it has not been counted")
    form.get_by_label("Whose decision this is").fill("Chief Lee")
    form.get_by_label("Reason for releasing it anyway").fill(".")
    button(form, "Override and release").click()
    expect(form).to_contain_text("Give the reason in words")
    expect(unit(page, "Alder Engine 1")).to_be_visible()


def test_a_phone_scrolled_away_is_pointed_at_a_mayday_and_a_moving_row_counts_nobody(portal, cast, open_page):
    scene = Scene(cast)
    scene.order()
    page = live(open_page(portal.console(scene.incident), cast.commander, viewport=PHONE))
    page.evaluate(TAP_AS_IT_MOVES, scene.ladder.pk)
    scene.count(scene.engine, 4)
    page.wait_for_function("() => window.tapped")

    page.locator("#log li").last.scroll_into_view_if_needed()
    scene.declare()
    button(page, "Show MAYDAY 1").click()
    expect(button(page, "Acknowledge MAYDAY 1")).to_be_in_viewport()
    assert scene.par.answers.get(crew=scene.ladder).state == "waiting"


def test_an_open_incident_renews_the_session(cast, client_of):
    client, soon = client_of(cast.dispatcher), timezone.now() + timedelta(minutes=6)
    Session.objects.update(expire_date=soon)
    client.post("/console/presence/")
    assert Session.objects.get().expire_date == soon
    Scene(cast)
    assert settings.SESSION_COOKIE_NAME in client.post("/console/presence/").cookies
    assert Session.objects.get().expire_date > soon + timedelta(minutes=30)


@pytest.mark.parametrize("ending", ["pointerup", "pointercancel"])
def test_a_tap_that_ends_off_its_button_is_no_hold(portal, cast, open_page, ending):
    scene = Scene(cast)
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    page.evaluate(TAP_THAT_ENDS_ELSEWHERE, ending)
    send(page, "#declare-urgent")
    expect(page.locator(".call h2")).to_have_text(["URGENT 1"])
    assert [call.kind for call in scene.incident.emergencies.all()] == ["urgent"]


def test_the_commanders_name_is_not_put_to_another_authoritys_reentry(portal, cast, open_page):
    scene = Scene(cast, TWO_AUTHORITIES, commander="Chief Example")
    scene.order()
    scene.count_everyone()
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    button(page, "Re-entry").click()
    expect(page.get_by_label("Name", exact=True)).to_have_value("Chief Example")
    fill(page, "Authorise re-entry", {"Authorised by": "The safety officer"})
    assert scene.events("reentry.")[0].summary == "Re-entry was authorised by the safety officer."
