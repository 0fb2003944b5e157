"""The sign-in, account and roster pages in a real browser, under the content security policy."""

import pytest
from playwright.sync_api import expect

from evacportal.agencies.models import Member, User
from tests.accounts.support import NEW_PASSWORD, code_for
from tests.browser import PHONE, assert_accessible

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def site(live_server, settings):
    settings.BASE_URL, settings.LOGIN_REDIRECT_URL = live_server.url, "/accounts/"
    return live_server.url


def copied(page):
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def test_from_an_invitation_to_an_account_with_an_authenticator(cast, site, open_page, provider):
    admin = open_page(
        f"{site}/admin/accounts/invitation/add/", cast.author, viewport=PHONE, permissions=["clipboard-read"]
    )
    assert len({link.bounding_box()["y"] for link in admin.locator(".masthead nav a").all()}) == 1
    admin.get_by_label("Name").fill("Ivy Irons")
    admin.get_by_label("Dispatcher").check()
    admin.get_by_role("button", name="Save").click()
    page = open_page(copied(admin), viewport=PHONE, permissions=["clipboard-read"])
    assert_accessible(page)
    page.get_by_label("Username").fill("ivy")
    page.get_by_label("Password", exact=True).fill(NEW_PASSWORD)
    page.get_by_label("Password again").fill(NEW_PASSWORD)
    page.get_by_role("button", name="Make my account").click()
    page.get_by_role("button", name="Connect").click()
    expect(page.get_by_text("Connected", exact=True)).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Set up").click()
    page.evaluate("navigator.clipboard.writeText = undefined")  # As over plain HTTP.
    page.locator("[name=code]").fill(code_for(copied(page)))
    page.get_by_role("button", name="Turn it on").click()
    code = page.locator("#codes").inner_text().split()[0]
    page.get_by_role("button", name="Sign out").click()
    page.get_by_role("button", name="Continue with County ID").click()
    page.locator("[name=code]").fill(code)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", name="Ivy Irons")).to_be_visible()


def test_a_demo_administrator_previews_and_imports_a_roster(cast, site, open_page, settings):
    settings.DEMO = True
    User.objects.filter(pk=cast.author.pk).update(email="ada@demo.invalid")
    page = open_page(f"{site}/admin/rosters/?kind=members")
    assert_accessible(page)
    page.get_by_role("button", name="Administrator").click()
    content = "Name;Badge #\n<b>Zoë</b>;0042\n".encode("utf-16")
    page.locator("[type=file]").set_input_files({"name": "r.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_role("cell", name="<b>Zoë</b>")).to_be_visible()
    assert_accessible(page)
    assert not Member.objects.exists()
    page.get_by_role("button", name="Import these changes").click()
    expect(page.get_by_text("Imported members: 1 added")).to_be_visible()
    assert Member.objects.get().badge == "0042"


def test_the_api_reference_needs_no_other_host_and_does_not_borrow_the_session(cast, site, open_page):
    page = open_page(f"{site}/api/", cast.dispatcher)
    page.get_by_text("/api/v1/agency-events/").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("not_authenticated")
    assert_accessible(page)
    # Swagger UI draws only the part of a long list that is in view.
    page.wait_for_function("() => (scrollBy(0, 400), document.querySelector('[data-tag=webhooks]'))")
    loaded = page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
    assert all(url.startswith(site) for url in loaded)
