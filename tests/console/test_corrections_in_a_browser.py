"""What goes wrong on a fireground, put right from the console."""

from playwright.sync_api import expect

from tests.accountability.support import Scene
from tests.browser import assert_accessible
from tests.console.support import button, count_all, fill, live, send, unit
from tests.sops.support import announcing

ENGINE, LADDER = "Alder Engine 1", "Alder Ladder 2"
WHY = {"What the mistake was": "Wrong button"}


def console(portal, scene, user, open_page):
    return live(open_page(portal.console(scene.incident), user))


def test_a_desk_that_has_not_seen_the_bad_news_is_told_it(portal, cast, open_page):
    scene = Scene(cast, "queen-annes")
    scene.order()
    page = console(portal, scene, cast.safety_officer, open_page)
    page.route(
        "**/count/",
        lambda route: scene.count(scene.engine, 3, missing="Birch") and route.continue_(),
        times=1,
    )
    button(page, f"All 4 out: {ENGINE}").click()
    expect(page.locator("#toast")).to_contain_text("1 person missing (Birch)")
    button(page, "Dismiss").click()

    button(page, f"Found: {ENGINE}").click()
    assert_accessible(page)
    fill(page, "Record", {"Who found them, or who says so": "Ladder 2"})
    count_all(page, ENGINE)
    assert scene.events("member.found")[0].data["who"] == "Birch"


def test_a_whole_count_after_a_named_shortfall_says_who_found_them(portal, cast, open_page):
    scene = Scene(cast, "queen-annes")
    scene.order()
    scene.count(scene.engine, 2, missing="Birch, Cedar")
    page = console(portal, scene, cast.dispatcher, open_page)
    button(page, f"Other count: {ENGINE}").click()
    page.get_by_label("People counted").fill("4")
    button(page, "Record count").click()
    expect(page.get_by_role("dialog")).to_contain_text("Say who found Birch, Cedar")
    fill(page, "Record count", {"If all are there: who found Birch, Cedar": "Captain Lee"})
    expect(unit(page, ENGINE)).to_contain_text("Counted 4 of 4")
    assert len(scene.events("member.found")) == 2


def test_each_kind_of_mistake_is_voided(portal, cast, open_page):
    scene = Scene(cast, announcing())
    page = console(portal, scene, cast.dispatcher, open_page)
    send(page, "#signal-evacuate")
    count_all(page, ENGINE)
    button(page, f"Change count: {ENGINE}").click()
    button(page, "Void the last entry").click()
    fill(page, "Void it", WHY)
    expect(unit(page, ENGINE)).to_contain_text("Not counted")
    button(page, "Void the evacuation").click()
    fill(page, "Void it", WHY)
    expect(page.locator(".tally")).to_have_count(0)

    send(page, "#declare-mayday")
    button(page, "Send in RIC").click()
    fill(page, "Record", {"Team": LADDER})
    button(page, "Team is out").click()
    button(page, "Still inside").click()
    expect(unit(page, LADDER)).to_contain_text("inside on a rescue")
    send(page, ".call .guarded")
    for name in ("Void: Rescue entry", "Void MAYDAY 1"):
        button(page, name).click()
        fill(page, "Void it", WHY)
    button(page, f"Edit {LADDER}").click()
    button(page.get_by_role("dialog"), "Void").click()
    fill(page, "Void it", WHY)
    expect(page.locator("#people .unit")).to_have_count(1)
    expect(page.locator("#banners")).to_be_empty()
    assert_accessible(page)
    assert not scene.assessment.in_doubt


def test_a_crew_is_split_put_in_a_division_called_and_rejoined(portal, cast, open_page):
    scene = Scene(cast, "mlfd")
    page = console(portal, scene, cast.commander, open_page)
    button(page, "Add division").click()
    fill(page, "Save", {"Name": "Roof", "Supervisor": "Captain Lee"})
    expect(page.locator("#divisions")).to_contain_text("Captain Lee")
    button(page, f"Edit {ENGINE}").click()
    button(page, "Split").click()
    fill(page, "Split the crew", {"How many go": "1", "Name of the new crew": "Vent"})
    button(page, "Edit Vent").click()
    fill(page, "Save", {"Division or group": "Roof"})
    button(page, "PAR of Roof").click()
    expect(page.locator(".tally")).to_contain_text("2 units outstanding")
    for name in ("Vent", ENGINE):
        count_all(page, name)
    expect(page.locator(".tally")).to_contain_text("PAR of Roof complete")
    expect(unit(page, LADDER)).to_contain_text("Not in this PAR")

    button(page, "Edit Vent").click()
    button(page, "Move people").click()
    fill(page, "Move them", {"To": ENGINE})
    button(page, "PAR of…").click()
    page.get_by_role("dialog").get_by_label(LADDER).check()
    assert_accessible(page)
    fill(page, "Call them")
    expect(page.locator("#people .unit.waiting .unit-name")).to_have_text([ENGINE, LADDER])


def test_a_safety_officer_overrides_stops_the_horns_and_records_a_voice_order(portal, cast, open_page):
    scene = Scene(cast, "gloucester")
    page = console(portal, scene, cast.safety_officer, open_page)
    send(page, "#signal-evacuate")
    assert not scene.incident.orders.exists()
    button(page, "Send: Immediate danger to life").click()
    expect(page.locator("#prompts")).to_contain_text("to sound its horn")
    button(page, "Stop horns").click()
    expect(page.locator("#prompts")).not_to_contain_text("to sound its horn")
    expect(page.locator("#prompts")).to_contain_text("evacuate the building")
    button(page, "Given by voice").click()
    fill(page, "Record it", {"Order": "Evacuate"})
    sounded, given = scene.incident.orders.all()
    assert (sounded.override_reason, sounded.stopped_part, given.given) == (
        "Immediate danger to life",
        "horn",
        True,
    )


def test_the_all_clear_is_held_and_then_offered(portal, cast, open_page):
    scene = Scene(cast, "gloucester")
    scene.clear(scene.declare(crew=scene.engine))
    page = console(portal, scene, cast.dispatcher, open_page)
    expect(page.locator("#banners")).to_contain_text("All-clear is held")
    for name in (ENGINE, LADDER):
        count_all(page, name)
    expect(page.locator("#banners")).to_contain_text("All-clear is due")
    send(page, "#all-clear")
    expect(page.locator("#prompts")).to_contain_text("the MAYDAY has been cleared")
    expect(page.locator("#banners")).not_to_contain_text("All-clear")
