"""Whole incidents under each example, in a department with no hardware and with no worker alive."""

from playwright.sync_api import expect

from evacportal.audit.models import Event
from incidents import actions
from incidents.models import Incident, Step
from tests.accountability.support import Scene
from tests.browser import PHONE, assert_accessible
from tests.console.support import LISTEN, assert_fits, button, count_all, fill, live, send, unit
from tests.factories import UnitFactory
from tests.sops.support import put_in_force

ENGINE, LADDER = "Alder Engine 1", "Alder Ladder 2"


def close(page):
    button(page, "Close incident").click()
    fill(page, "Close it")
    expect(page.locator("#banners")).to_contain_text("closed")


def test_baltimore_from_the_board_to_closing_by_hand(portal, cast, open_page):
    put_in_force(cast.department, "baltimore-city")
    UnitFactory(department=cast.department, name="Engine 9")
    page = live(open_page(portal.url(), cast.dispatcher))
    expect(page.locator("#cards")).to_contain_text("No incident is open")
    page.get_by_label("Location").fill("205 <b>Stricker</b> St")
    page.get_by_label("Engine 9").check()
    assert_accessible(page)
    button(page, "Open incident").click()
    expect(page.locator("h1")).to_have_text("205 <b>Stricker</b> St")
    live(page).evaluate(LISTEN)

    page.locator("#signal-evacuate").hover()
    page.mouse.down()
    prompt = page.locator("#prompts")
    expect(prompt).to_contain_text("evacuate the building immediately due to unsafe conditions")
    page.mouse.up()
    expect(page.locator("#confirm")).to_have_count(0)
    expect(prompt).to_contain_text("Tell Engine 9 to sound its horn")
    button(prompt, "Play tone").click()
    page.wait_for_function("() => tones.length")
    assert round(page.evaluate("tones[0]")) == 3
    assert_accessible(page)

    button(page, "Sounded: Engine 9").click()
    button(page, "Given: Radio").click()
    expect(prompt).to_be_hidden()
    assert list(Step.objects.values_list("status", flat=True)) == ["manual", "manual"]
    button(page, "Heard: Engine 9").click()
    expect(page.locator(".tally")).to_contain_text("1 unit outstanding")
    count_all(page, "Engine 9")
    close(page)
    assert Event.objects.filter(chain=Incident.objects.get().chain, kind="order.placed").count() == 1


def test_queen_annes_with_a_shortfall_a_rescue_and_reentry(portal, cast, open_page):
    scene = Scene(cast, "queen-annes")
    actions.update_crew(scene.ladder, actor=scene.actor, last_location="Floor 2, rear")
    page = live(open_page(portal.console(scene.incident), cast.dispatcher, color_scheme="dark"))
    page.get_by_label("Order given by").select_option("safety_officer")
    expect(page.locator("#signal-evacuate")).to_contain_text("on the order of the safety officer")
    send(page, "#signal-evacuate")
    expect(page.locator("#banners")).to_contain_text("Until the PAR is complete")
    count_all(page, ENGINE)
    button(page, f"Other count: {LADDER}").click()
    fill(page, "Record count", {"People counted": "2", "Who is missing": "Kim Doe"})
    expect(page.locator("#people .unit").first).to_contain_text("1 missing")
    send(page, f"#mayday-for-{scene.ladder.pk}")
    expect(page.locator(".call").get_by_label("Last known location")).to_have_value("Floor 2, rear")
    expect(page.locator(".call").get_by_label("Name")).to_have_value("Kim Doe")
    assert_accessible(page)

    button(page, "Acknowledge MAYDAY 1").click()
    button(page, "Risk assessment").click()
    fill(page, "Record")
    button(page, "Send in RIT").click()
    fill(page, "Record", {"Team": ENGINE})
    expect(unit(page, ENGINE)).to_contain_text("inside on a rescue")
    button(page, "Clear MAYDAY 1").click()
    fill(page, "Clear this MAYDAY", {"Who was found": "Kim Doe", "Who confirmed it": "Capt. Lee"})
    button(page, "Team is out").click()
    for name in (ENGINE, LADDER):
        count_all(page, name)
    expect(page.locator("#banners")).to_contain_text("it can be lifted")
    button(page, "Lift silence").click()
    button(page, "Re-entry").click()
    fill(page, "Authorise re-entry")
    close(page)
    assert scene.events("order.placed")[0].data["ordered_by"] == "safety_officer"
    assert scene.events("rescue.entered")[0].data["risk_assessed"]
    assert scene.events("reentry.")[0].data["unaccounted"] == []


def test_gloucester_with_two_maydays_and_an_override(portal, cast, open_page):
    scene = Scene(cast, "gloucester")
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    send(page, "#declare-urgent")
    for number in (1, 2):
        send(page, "#declare-mayday")
        expect(page.locator("#banners")).to_contain_text(f"MAYDAY {number}: not acknowledged")
    button(page, "Log PASS alarm").click()
    expect(page.locator(".call h2")).to_have_text(["MAYDAY 1", "MAYDAY 2", "URGENT 1", "PASS alarm 1"])
    first = page.get_by_role("region", name="MAYDAY 1")
    first.get_by_label("Air supply").fill("1500 psi")
    first.get_by_role("checkbox", name="Make a rescue plan").click()
    expect(first).to_contain_text("1 of 12 done")
    expect(page.locator("#log")).to_contain_text("air supply is 1500 psi")

    button(page, "Clear MAYDAY 2").click()
    expect(page.get_by_role("dialog")).to_contain_text("Still open: MAYDAY 1")
    assert_accessible(page)
    fill(page, "Clear this MAYDAY", {"Who was found": "Kim", "Who confirmed it": "Lee"})
    button(page, "Reopen MAYDAY 2").click()
    fill(page, "Reopen", {"Why": "It was not Kim"})
    expect(page.locator("#banners")).to_contain_text("MAYDAY 2: not acknowledged")
    send(page, "#signal-evacuate")
    expect(page.locator("#prompts h2").first).to_have_text("By hand: Evacuate")
    button(page, "Close incident").click()
    expect(page.get_by_role("dialog")).to_contain_text(f"{ENGINE} has not been counted")
    fill(
        page,
        "Override and close",
        {"Whose decision this is": "Chief Lee", "Supervisor's reason for closing anyway": "An exercise"},
    )
    expect(page.locator("#banners")).to_contain_text("closed with people unaccounted for")
    assert scene.events("accountability.")[0].data["reason"] == "An exercise"


def test_mlfd_from_phones_where_a_member_begins_it(portal, cast, open_page):
    scene = Scene(cast, "mlfd")
    actions.update_crew(scene.engine, actor=scene.actor, zone="warm")
    actions.update_crew(scene.ladder, actor=scene.actor, zone="hot")
    url = portal.console(scene.incident)
    officer = live(open_page(url, cast.member, viewport=PHONE, has_touch=True))
    command = live(open_page(url, cast.commander, viewport=PHONE, color_scheme="dark"))
    officer.locator("#signal-evacuate").tap()
    assert not scene.incident.orders.exists()
    officer.locator("#confirm").tap()
    button(command, "Command confirms").click()
    expect(command.locator("#people .unit-name")).to_have_text([LADDER, ENGINE])
    for page in (officer, command):
        assert_accessible(page)
        assert_fits(page)
    for name in ("#stop", "#repeat"):
        expect(command.locator(name)).to_be_in_viewport()

    expect(button(officer, LADDER)).to_have_count(0)
    button(officer, f"All 4 out: {ENGINE}").tap()
    expect(unit(command, ENGINE)).to_contain_text("Counted 4 of 4")
    count_all(command, LADDER)
    close(command)
    assert scene.events("par.counted")[0].actor == str(cast.member)
    assert scene.kinds("evacuation.") == ["evacuation.started", "evacuation.confirmed"]


def test_mabas_as_a_drill_by_keyboard_with_mutual_aid(portal, cast, open_page):
    scene = Scene(cast, "mabas-5", drill="silent")
    put_in_force(cast.neighbour, "baltimore-city")
    page = live(open_page(portal.console(scene.incident), cast.dispatcher))
    button(page, "Add mutual aid").click()
    fill(page, "Give access", {"Department": "Birch Fire"})
    expect(page.locator("#banners")).to_contain_text("The evacuation horns differ")
    button(page, "Command", exact=True).click()
    fill(page, "Save", {"Who has command now": "Chief Example"})
    expect(page.locator("#signal-evacuate")).to_contain_text("on the order of Chief Example")

    button(page, "Add note").click()
    page.keyboard.type("Half typed")
    page.keyboard.press("Alt+Shift+E")
    page.keyboard.press("Enter")
    expect(page.locator("#prompts")).to_contain_text("This is a drill")
    expect(page.locator("#prompts")).not_to_contain_text(LADDER)
    expect(page.get_by_label("What happened")).to_have_value("Half typed")
    page.keyboard.press("Escape")

    button(page, "Add unit").click()
    fill(page, "Add unit", {"Name, if from outside": "Engine 77", "Its department": "Far Valley"})
    expect(page.locator("#prompts")).to_contain_text("Tell Engine 77 (Far Valley) to sound its horn")
    page.keyboard.press("Alt+Shift+S")
    expect(page.locator("#prompts")).to_be_hidden()
    send(page, "#repeat")
    expect(page.locator("#signal")).to_contain_text("Repeated by Chief Example")
    button(page, "Count: Engine 77").click()
    fill(page, "Record count", {"People counted": "2", "People it should have": "2"})
    for name in (ENGINE, LADDER):
        count_all(page, name)
    expect(page.locator(".tally")).to_contain_text("to be noted in CAD")
    close(page)
    assert scene.incident.pars.get().state == "complete"
