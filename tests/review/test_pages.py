import io
import wave

import pytest
from playwright.sync_api import expect

from evacportal.agencies.access import SYSTEM
from incidents.actions import close_incident
from incidents.actions.accountability import add_note, record_count
from incidents.models import Clip
from incidents.review.actions import withdraw_finding
from sops.signals.audio import pcm_of
from tests.browser import PHONE, assert_accessible
from tests.incidents.support import PLAIN, an_incident, an_order, wired_channel, wired_unit
from tests.review.support import play, record_steps, with_finding

TWICE = PLAIN.replace("    radio:\n", "    radio:\n      plays: 2\n      pause: 3\n")


def test_playback_is_the_stored_clip_and_the_channel_as_it_was_cut(cast, client_of):
    incident = an_incident(cast.department, TWICE, channels=[wired_channel(cast.department)])
    order, client = an_order(incident), client_of(cast.safety_officer)
    channel, clip, base = (
        order.outputs.get(kind="channel"),
        Clip.objects.get(),
        f"/review/incidents/{incident.pk}",
    )
    assert client.get(f"{base}/outputs/{channel.pk}.wav").status_code == 404
    record_steps(order, channel, (0, "sent"), (1, "stopped", {"seconds": 0.5}))
    assert client.get(f"{base}/clips/{clip.sha256}.wav").content == bytes(clip.wav)
    with wave.open(io.BytesIO(client.get(f"{base}/outputs/{channel.pk}.wav").content)) as sent:
        pcm, tone = sent.readframes(10**6), pcm_of(bytes(clip.wav))
    assert pcm == tone + bytes(3 * 16_000) + tone[:8000]


def test_the_trail_filters_and_shows_the_board_at_a_local_time(cast, client_of, wait):
    scene = with_finding(cast, "gloucester")
    wait(120)
    add_note(scene.incident, "It was <b>five</b>.", actor=scene.actor, corrects=2)
    client, path = client_of(cast.commander), f"/review/incidents/{scene.incident.pk}/trail/"

    def kinds(query):
        return [event.kind for event, *_ in client.get(f"{path}?{query}").context["events"]]

    assert kinds("topic=PAR") == ["par.opened", "par.counted", "par.counted", "par.completed"]
    assert (kinds("q=FIVE"), kinds("events=1-2")) == (["entry.corrected"], ["incident.opened", "crew.joined"])
    page = client.get(f"{path}?after=3").text
    assert ("Corrected by" in page, "<b>five" in page, "No PAR so far" in page) == (True, False, True)
    assert "had not been opened" in client.get(f"{path}?at=2026-03-02T09:59:59").text
    assert "4 of 4" in client.get(f"{path}?at=2026-03-02T10:00:00").text
    for nonsense in ("at=0001-01-01T00:00", "at=x", "after=99999", "after=-1", "events=x", "page=x"):
        assert client.get(f"{path}?{nonsense}").status_code == 200


def test_an_action_that_ended_with_its_finding_is_not_shown_as_done(cast, client_of):
    scene = with_finding(cast)
    withdraw_finding(scene.finding, "A mistake.", actor=scene.officer)
    page = client_of(cast.safety_officer).get(f"/review/incidents/{scene.incident.pk}/findings/").text
    assert (">Dropped " in page, ">Done " in page) == (True, False)


@pytest.mark.django_db(transaction=True)
def test_a_safety_officer_goes_from_a_deviation_to_a_sign_off(cast, live_server, open_page):
    department = cast.department
    units = [wired_unit(department, name="Engine <1> " + "Ñ" * 45)]
    incident = an_incident(department, units=units, channels=[wired_channel(department)])
    order = an_order(incident)
    play(order, order.outputs.get(kind="channel"))
    record_steps(order, order.outputs.get(kind="horn"), (0, "failed", {"through": 2}))
    record_count(incident.crews.get(), units[0].crew_size, actor=SYSTEM)
    close_incident(incident, actor=SYSTEM)

    page = open_page(f"{live_server.url}/review/", cast.safety_officer)
    assert_accessible(page)
    page.get_by_role("link", name="12 Alder St").click()
    page.get_by_text("Listen").click()
    seconds = (
        "audio => new Promise(done => { audio.onloadedmetadata = () => done(audio.duration); audio.load() })"
    )
    assert page.get_by_label("As sent on Alder Tac 1").evaluate(seconds) == 2
    assert_accessible(page)
    page.get_by_role("link", name="Add finding").click()
    page.get_by_role("button", name="Add finding").click()
    expect(page.get_by_text("the horn signal failed")).to_be_visible()
    page.get_by_label("What must be done").fill("Mend it")
    page.get_by_label("Owner").fill("Kim")
    page.get_by_label("Due").fill("2199-01-01")
    page.get_by_role("button", name="Set action").click()
    page.get_by_label("File").set_input_files({"name": "relay.jpg", "mimeType": "image/jpeg", "buffer": b"x"})
    page.get_by_role("button", name="Attach", exact=True).click()
    expect(page.get_by_role("link", name="relay.jpg")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Findings").click()
    page.get_by_label("I have finished").check()
    page.get_by_role("button", name="Sign off").click()
    expect(page.get_by_text("Add an addendum")).to_be_visible()

    phone = open_page(page.url, cast.safety_officer, viewport=PHONE, color_scheme="dark")
    here = f"incidents/{incident.pk}/"
    for path in (here, f"{here}trail/", f"{here}findings/", "actions/", "statistics/", "agency-trail/"):
        phone.goto(f"{live_server.url}/review/{path}")
        assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path
        assert len({tab.bounding_box()["y"] for tab in phone.locator(".tabs a").all()}) == 1, path
        assert_accessible(phone)
