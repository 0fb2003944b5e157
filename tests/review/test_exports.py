import csv
import io
import json
import re
from datetime import UTC, datetime
from types import SimpleNamespace

import pypdfium2
import pytest

from evacportal.audit import copies, keys, signing
from evacportal.audit.models import Event
from evacportal.audit.trail import NewEvent
from incidents import actions
from incidents.access import changing
from incidents.actions.accountability import add_note
from incidents.engine import recorder
from incidents.models import Order
from incidents.review import actions as review
from incidents.review import tasks
from incidents.review.models import Figures
from tests.accountability.support import Scene
from tests.audit.guards_off import guards_off
from tests.incidents.support import PLAIN
from tests.review.support import evacuated, exported

MARKUP = '=SUM(1) #panic("x") *Zoë* $x$ <b> & Ñandú'


def pages_of(pdf):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(pdf)]


def test_the_report_has_every_part_and_users_words_stay_words(cast, time_machine):
    time_machine.move_to(datetime(2026, 11, 1, 5, 58, tzinfo=UTC), tick=False)
    scene = evacuated(cast, PLAIN, commander=MARKUP)
    actions.add_crew(scene.incident, name=MARKUP, size=2, actor=scene.actor)
    scene.order()
    scene.count(scene.engine, 3, missing="Kim")
    scene.count_everyone()
    time_machine.shift(600)  # The clocks go back.
    add_note(scene.incident, MARKUP, actor=scene.actor, corrects=1)
    scene.close()
    review.add_finding(scene.incident, "Horn unheard", actor=scene.officer, text=MARKUP)
    review.sign_off(scene.incident, "Nothing further.", actor=scene.officer)
    pages = pages_of(exported(scene, "report.pdf"))
    text, fingerprint = " ".join(pages), signing.fingerprint(keys.current().public)
    for number, page in enumerate(pages, 1):
        assert (f"Page {number} of {len(pages)}" in page, fingerprint in page) == (True, True)
    parts = r"Summary.*Planned against actual.*Conformance.*Accountability.*Findings.*Seal.*Trail"
    assert re.search(parts, text)
    assert text.count(MARKUP) >= 3
    for words in (
        "01:58:00 EDT",
        "01:08:00 EST",
        "November 2026, EDT",
        "November 2026, EST",
        "Nothing further.",
        "4 of 4 01:58:00: 3 of 4, Kim",
        "12 Alder Street. [Corrected by",
    ):
        assert words in text
    assert all(event.summary[:25] in text for event in scene.events())
    assert "Interim" not in text


def test_a_long_trail_is_printed_to_the_limit_and_says_what_it_left_out(cast, monkeypatch):
    monkeypatch.setattr("incidents.review.exports.report.MAX_EVENTS", 1003)
    scene = Scene(cast, None)
    with changing(scene.incident) as events:
        events += [
            NewEvent(scene.actor, "note.added", f"Note {number} of Zoë's.") for number in range(1, 1011)
        ]
    text = " ".join(pages_of(exported(scene, "report.pdf")))
    assert re.findall(r"Note (\d+) of Zoë's", text) == [str(number) for number in range(1, 1001)]
    assert "The last 11 events are not printed" in text


@pytest.mark.parametrize("accept", ["application/json", "application/pdf", "image/png"])
def test_the_contracts_downloads_work_whatever_is_accepted(cast, client_of, accept):
    scene = Scene(cast, None)
    for name, kind, start in [
        ("evidence.zip", "application/zip", b"PK"),
        ("report.pdf", "application/pdf", b"%PDF"),
    ]:
        path = f"/api/v1/incidents/{scene.incident.pk}/{name}"
        assert client_of(cast.dispatcher).get(path, HTTP_ACCEPT=accept).json()["code"] == "forbidden"
        response = client_of(cast.safety_officer).get(path, HTTP_ACCEPT=accept)
        assert (response["Content-Type"], (content := response.getvalue()).startswith(start)) == (kind, True)
        assert "interim" in response["Content-Disposition"]
    assert all("Interim" in page for page in pages_of(content))
    made = scene.events("export.")
    assert [(event.actor, event.data["name"]) for event in made] == [
        ("Sam Alder-Safety", "evidence.zip"),
        ("Sam Alder-Safety", "report.pdf"),
    ]
    assert [seal.seq for seal in scene.incident.chain.seals.order_by("seq")] == [event.seq for event in made]


def test_a_broken_trail_is_still_shown_and_says_that_it_is_broken(cast, client_of):
    scene = evacuated(cast, PLAIN)
    with guards_off():
        Event.objects.filter(kind__in=["order.placed", "crew.joined"]).update(payload="{}")
    assert all("Trail fails its check" in page for page in pages_of(exported(scene, "report.pdf")))
    client, path = client_of(cast.safety_officer), f"/review/incidents/{scene.incident.pk}/"
    assert "event 2 was changed" in client.get(path).text
    assert "cannot be drawn" in client.get(f"{path}trail/").text
    assert cast.department.alarms.get().key.startswith("trail-broken")


def test_cells_stay_text_and_json_holds_everything(cast):
    scene = evacuated(cast, PLAIN)
    for _ in range(25):
        add_note(scene.incident, MARKUP, actor=scene.actor)

    def table(name):
        return list(csv.DictReader(io.StringIO(exported(scene, name).decode("utf-8-sig"))))

    events = table("events.csv")
    assert [int(row["Seq"]) for row in events] == [event.seq for event in scene.events()]
    assert events[-2]["Summary"] == f"'{MARKUP}"
    assert re.fullmatch(r"#\d+", table("conformance.csv")[0]["Events"])
    report = json.loads(exported(scene, "report.json"))
    assert [event["hash"] for event in report["events"]] == [event.hash for event in scene.events()]
    assert (report["interim"], report["conformance"][0]["rule"], len(report["seals"])) == (
        True,
        "authority",
        3,
    )


def test_closing_seals_the_trail_and_copies_the_seal(cast, django_capture_on_commit_callbacks):
    scene = Scene(cast, None)
    with django_capture_on_commit_callbacks(execute=True):
        scene.close()
    (seal,) = copies.read(str(scene.incident.chain.uid))
    assert (seal.reason, seal.hash, seal.is_genuine) == ("close", scene.events()[-1].hash, True)
    tasks.draw_up_figures(scene.incident.pk)
    assert Figures.objects.get().through_seq == seal.seq


def test_a_seal_that_cannot_be_made_does_not_stop_the_closing(
    cast, monkeypatch, django_capture_on_commit_callbacks
):
    scene = Scene(cast, None)
    monkeypatch.setattr(keys, "current", lambda: open("/"))  # noqa: SIM115
    with django_capture_on_commit_callbacks(execute=True):
        scene.close()
    scene.incident.refresh_from_db()
    assert (scene.incident.is_open, scene.incident.chain.seals.count()) == (False, 0)


@pytest.mark.parametrize("worker_alive", [True, False])
def test_figures_wait_a_moment_for_the_signal_that_closing_stopped(cast, monkeypatch, worker_alive):
    scene = Scene(cast)
    scene.order()
    scene.close(override_reason="A test.")

    def meanwhile(seconds):
        if worker_alive:
            recorder.write([recorder.Report(scene.incident.orders.get(), finished=Order.State.STOPPED)], [])

    monkeypatch.setattr(tasks, "time", SimpleNamespace(sleep=meanwhile))
    tasks.draw_up_figures(scene.incident.pk)
    last = scene.events()[-1]
    assert (Figures.objects.get().through_seq, last.kind == "order.finished") == (last.seq, worker_alive)
