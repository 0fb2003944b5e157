"""Working the console as a person does."""

from playwright.sync_api import expect

# Counts what is really sent to the speaker.
LISTEN = """() => {
  window.tones = [];
  const { start } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.start = function () { tones.push(this.buffer.duration); start.call(this); };
}"""


def live(page):
    expect(page.locator(".link")).to_have_text("Live")
    return page


def button(page, name, exact=False):
    return page.get_by_role("button", name=name, exact=exact)


def send(page, selector):
    """Press a guarded button, and confirm."""
    page.locator(selector).click()
    page.locator("#confirm").click()


def fill(page, submit, fields=None):
    """Complete the form that is open, and wait for it to be accepted."""
    form = page.get_by_role("dialog")
    for label, value in (fields or {}).items():
        field = form.get_by_label(label, exact=True)
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    # By key: a banner that comes or goes can move the form between a mouse button's down and up.
    button(form, submit, exact=True).press("Enter")
    expect(form).to_be_hidden()


def unit(page, name):
    return page.locator("#people .unit", has_text=name)


def count_all(page, name):
    unit(page, name).locator("button.counted").click()
    expect(unit(page, name)).to_contain_text("Counted")
    # A counted row sinks 1.5 s after the last touch, and a tap as the rows move is ignored on purpose.
    expect(
        page.locator(
            "#people .unit:is(.accounted, .counted-before) + .unit:is(.waiting, .heard, .short, .held)"
        )
    ).to_have_count(0)


def assert_fits(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
