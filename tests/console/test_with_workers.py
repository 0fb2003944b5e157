"""The console over a whole installation: real workers, a broker and simulated devices."""

import os

from playwright.sync_api import expect

from tests.console.support import button, live, send
from tests.factories import PASSWORD
from tests.hardware.support import Bench
from tests.rig.installation import PROCEDURE, Installation
from tests.rig.scene import Scene


def test_each_fault_shows_and_the_dispatcher_is_told_which_unit_to_call(open_page):
    database, procedures = os.environ.get("DATABASE_URL", ""), (PROCEDURE, "queen-annes")
    with Bench() as bench, Installation(database, procedures=procedures, workers=1) as rig:
        rig.others.append(rig.child("slowworker"))
        rig.start(*rig.others)
        scene = Scene(rig, bench)
        page = open_page(f"{rig.url}/incidents/{scene.incident}/")
        page.locator("[name=login]").fill("dee-dispatcher")
        page.locator("[name=password]").fill(PASSWORD)
        page.keyboard.press("Enter")
        live(page)

        bench.fault(scene.boards[1], "refuse")
        expect(page.locator("#banners")).to_contain_text("Horn not answering: Engine 2.")
        rig.broker.kill()
        expect(page.locator("#status")).to_contain_text("broker is down")

        send(page, "#signal-tone")
        expect(page.locator(".lane .badge")).to_have_text(["Sent, no receipt", "Confirmed", "Failed"])
        expect(page.locator("#prompts .task")).to_have_count(1)
        expect(page.locator("#prompts")).to_contain_text("Tell Engine 2 to sound its horn")
        button(page, "Sounded: Engine 2").click()
        expect(page.locator(".lane .badge").last).to_have_text("Done by hand")

        scene.order("evacuate")
        send(page, "#declare-mayday")
        expect(page.get_by_role("region", name="Signal: MAYDAY")).to_contain_text("Waiting its turn")
        expect(page.get_by_role("region", name="By hand: MAYDAY")).to_contain_text("is held by Evacuate")
        bench.fault(scene.boards[0], "refuse")
        page.locator("#stop").click()
        expect(page.get_by_role("region", name="Signal: MAYDAY")).to_contain_text("Stopped")
        expect(page.locator(".call")).to_contain_text("Announce it by voice, or broadcast it again")
        expect(page.locator("#banners")).to_contain_text("Call Engine 1: use the cab's cut-off")
        bench.fault(scene.boards[0], "none")
        expect(page.locator("#banners")).not_to_contain_text("cut-off")

        rig.workers[0].kill()
        expect(page.locator("#status")).to_contain_text("No signal worker is alive")
        send(page, "#signal-continuous")
        expect(page.locator("#prompts")).to_contain_text("Tell Engine 1 to sound its horn")
