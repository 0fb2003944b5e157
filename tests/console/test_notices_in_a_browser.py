"""Each kind of button and prompt that an SOP can put on the console."""

from playwright.sync_api import expect

from tests.accountability.support import Scene
from tests.accountability.test_notices import NOTICES
from tests.browser import assert_accessible
from tests.console.support import button, fill, live, send


def signals(scene):
    return [order.signal for order in scene.incident.orders.all()]


def test_every_signal_has_a_button_and_the_gravest_has_the_red_one(portal, cast, open_page):
    scene = Scene(cast, NOTICES)
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    expect(page.locator(".evacuate")).to_contain_text("Abandon")
    expect(page.locator("#declare-urgent")).to_contain_text("Emergency traffic")
    button(page, "More signals").click()
    for key in (
        "withdraw",
        "quiet",
        "resume",
        "hazard",
        "missing",
        "channel",
        "counted",
        "normal",
        "time",
        "wires",
    ):
        expect(page.locator(f"#signal-{key}")).to_be_enabled()
    assert_accessible(page)

    send(page, "#signal-wires")
    expect(page.locator("#banners")).to_contain_text("Emergency traffic 1")
    send(page, "#signal-abandon")
    expect(page.locator("#banners")).to_contain_text("Abandon")
    page.locator("#signal-withdraw").click()
    expect(page.locator("#question")).to_contain_text("Abandon stands, and this is a lesser order.")
    page.locator("#confirm").click()
    expect(page.get_by_role("dialog")).to_contain_text("Withdraw, by override")
    assert signals(scene) == ["wires", "abandon"]


def test_a_hazard_alert_is_called_and_resuming_with_someone_missing_asks_why(portal, cast, open_page):
    scene = Scene(cast, NOTICES)
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    page.locator("#signal-hazard").click()
    fill(page, "Send it", {"The hazard": "Wires down on side C"})
    button(page, "Alder Engine 1 acknowledged Hazard alert").click()
    expect(page.locator("#banners")).to_contain_text("1 unit yet to acknowledge")
    button(page, "Alder Engine 1 acknowledged Hazard alert").click()
    fill(page, "Take it back")
    expect(page.locator("#banners")).to_contain_text("2 units yet to acknowledge")

    send(page, "#signal-quiet")
    expect(page.locator("#banners")).to_contain_text("Work is stopped")
    scene.count(scene.engine, 3, missing="Birch")
    button(page, "Give Missing member").click()
    expect(page.get_by_label("Who is missing")).to_have_value("Birch")
    assert_accessible(page)
    fill(page, "Send it", {"Last known location": "the attic"})
    expect(page.locator("#banners")).not_to_contain_text("Missing member is due")

    send(page, "#resume")
    expect(page.get_by_role("dialog")).to_contain_text("Birch")
    assert signals(scene) == ["hazard", "quiet", "missing"]
    fill(page, "Send it", {"Reason for sending it anyway": "The search goes on"})
    expect(page.locator("#banners")).not_to_contain_text("Work is stopped")
