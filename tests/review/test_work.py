"""Findings, corrective actions, attachments, the sign-off and addenda."""

import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Role
from evacportal.audit import blobs
from evacportal.common.errors import Conflict, Invalid, TooLarge
from incidents.actions import admit_guest
from incidents.review import actions
from incidents.review.actions.concluding import MAX_FILE_BYTES
from incidents.review.replay import seqs
from tests.accountability.support import Scene
from tests.factories import person
from tests.incidents.support import PLAIN
from tests.review.support import DUE, with_finding
from tests.sops.support import put_in_force


def test_a_whole_review_through_the_api(cast, client_of):
    scene, client = with_finding(cast, PLAIN), client_of(cast.safety_officer)
    incident = f"/api/v1/incidents/{scene.incident.pk}"
    finding = client.post(f"{incident}/findings/", {"title": "Late", "events": [3, 2, 3]}).json()
    assert (finding["number"], finding["events"]) == (2, [2, 3])
    at = f"/api/v1/findings/{finding['id']}"
    assert client.patch(f"{at}/", {"text": "Very"}).json()["title"] == "Late"
    body = {"text": "Drill it", "owner": "Kim", "due_on": str(DUE)}
    action = f"/api/v1/corrective-actions/{client.post(f'{at}/corrective-actions/', body).json()['id']}"
    upload = {"file": SimpleUploadedFile("Zoë.html", b"<script>"), "finding": finding["id"]}
    attached = client.post(f"{incident}/attachments/", upload, format="multipart").json()
    assert client.post(f"{incident}/addenda/", {"text": "Early"}).json()["code"] == "not_signed_off"
    assert client.post(f"{incident}/sign-off/", {"text": "Done"}).status_code == 201

    for path, body in [
        (f"{incident}/sign-off/", {}),
        (f"{incident}/findings/", {"title": "More"}),
        (f"{at}/withdraw/", {"reason": "No"}),
    ]:
        assert client.post(path, body).json()["code"] == "signed_off"
    assert client.patch(f"{at}/", {"title": "Other"}).json()["code"] == "signed_off"
    assert client.post(f"{incident}/addenda/", {"text": "Later"}).status_code == 201
    assert client.patch(f"{action}/", {"owner": "Lee"}).json()["owner"] == "Lee"
    assert client.post(f"{action}/complete/", {"outcome": "Drilled"}).json()["done_at"]
    assert client.post(f"{action}/complete/", {"outcome": "Again"}).status_code == 409

    review = client.get(f"{incident}/review/").json()
    assert [one["kind"] for one in review["conclusions"]] == ["sign_off", "addendum"]
    assert (review["fault"], review["findings"][1]["text"], review["counts"]["met"]) == (None, "Very", 2)
    assert scene.incident.chain.seals.get().seq == scene.events("review.signed_off")[0].seq
    download = client.get(f"/api/v1/review-attachments/{attached['id']}/")
    assert (download.getvalue(), download["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert download["Content-Disposition"].startswith("attachment;")


def test_every_wording_is_kept_and_none_of_it_is_in_the_trail(cast):
    scene = with_finding(cast)
    actions.change_finding(scene.finding, actor=scene.officer, title="Secret second thoughts")
    actions.withdraw_finding(scene.finding, "Secretly wrong", actor=scene.officer)
    records = [json.loads(blobs.load(event.data["record"])) for event in scene.events("finding.")]
    assert [record["title"] for record in records] == ["Alder's horn", *["Secret second thoughts"] * 2]
    assert not [event for event in scene.events() if "Secret" in event.summary + event.payload]
    assert "withdrawn" in scene.finding.corrective_actions.get().outcome
    with pytest.raises(Conflict, match="withdrawn"):
        actions.change_finding(scene.finding, actor=scene.officer, title="Back")


def test_a_guest_sees_the_incident_and_nothing_of_its_review(cast, client_of):
    scene = Scene(cast, None)
    admit_guest(scene.incident, cast.neighbour, actor=SYSTEM)
    finding, pk = actions.add_finding(scene.incident, "Ours", actor=SYSTEM), scene.incident.pk
    guest = client_of(person("Gil Guest", cast.neighbour, *Role))
    assert guest.get(f"/api/v1/incidents/{pk}/").status_code == 200
    for path in ("review/", "report.pdf", "evidence.zip"):
        assert guest.get(f"/api/v1/incidents/{pk}/{path}").status_code == 404
    for path in (f"/review/incidents/{pk}/", f"/review/findings/{finding.pk}/"):
        assert guest.get(path).status_code == 404
    assert guest.get("/api/v1/findings/").json()["results"] == []
    assert "Alder" not in guest.get("/review/").text


def test_a_finding_opens_a_draft_and_each_links_to_the_other(cast, client_of):
    scene, client = with_finding(cast, PLAIN), client_of(cast.safety_officer)
    version, page = scene.incident.orders.get().version, f"/review/findings/{scene.finding.pk}/"
    with pytest.raises(Invalid, match="did not bind"):
        actions.open_revision(scene.finding, put_in_force(cast.neighbour, PLAIN), actor=scene.officer)
    shown = client.post(page, {"do": "revise", "revise-version": version.pk}, format="multipart", follow=True)
    draft = version.procedure.versions.get(state="draft")
    assert draft.findings.get() == scene.finding
    assert f'href="/library/versions/{draft.pk}/"' in shown.text
    assert f'{page}"' in client.get(f"/library/versions/{draft.pk}/").text
    again = client.post(f"/api/v1/findings/{scene.finding.pk}/revision/", {"version": version.pk})
    assert again.json()["code"] == "revision_open"


def test_bad_input_is_refused_by_name_and_leaves_nothing(cast):
    scene = with_finding(cast)
    incident, actor, before = scene.incident, scene.officer, len(scene.events())
    for refusal, words, attempt in [
        (Invalid, "title", lambda: actions.add_finding(incident, " ", actor=actor)),
        (Invalid, "no event 999", lambda: actions.add_finding(incident, "A", actor=actor, events=[999])),
        (Invalid, "10,000", lambda: actions.add_finding(incident, "A", actor=actor, text="x" * 10_001)),
        (
            Invalid,
            "before the incident",
            lambda: actions.change_action(scene.action, actor=actor, due_on=date(1999, 1, 1)),
        ),
        (Invalid, "empty", lambda: actions.attach_file(incident, "a", b"", actor=actor)),
        (
            TooLarge,
            "10 MB",
            lambda: actions.attach_file(incident, "a", bytes(MAX_FILE_BYTES + 1), actor=actor),
        ),
    ]:
        with pytest.raises(refusal, match=words):
            attempt()
    assert (len(scene.events()), incident.findings.count(), incident.attachments.count()) == (before, 1, 0)


def test_an_open_incident_cannot_be_signed_off(cast):
    with pytest.raises(Conflict, match="still open"):
        actions.sign_off(Scene(cast, None).incident, actor=SYSTEM)


def test_a_form_that_is_refused_keeps_what_was_typed(cast, client_of):
    scene, client = with_finding(cast), client_of(cast.safety_officer)
    typed = {"do": "add", "add-title": "Late", "add-text": "A long account", "add-events": "999"}
    for words in ("There is no event 999", "Write an addendum"):
        response = client.post(f"/review/incidents/{scene.incident.pk}/findings/", typed, format="multipart")
        assert (response.status_code, words in response.text, "A long account" in response.text) == (
            400,
            True,
            True,
        )
        if typed.pop("add-events", None):
            actions.sign_off(scene.incident, actor=scene.officer)


@pytest.mark.parametrize("typed", ["4, 7-9", "7 – 9; #4", " 9 8 7 4 "])
def test_event_numbers_are_read_as_people_type_them(typed):
    assert seqs.spell(seqs.parse(typed)) == "4, 7-9"


@pytest.mark.parametrize("typed", ["four", "9-7", "1-999999999", "1-", "4.5"])
def test_other_text_is_not_taken_for_event_numbers(typed):
    with pytest.raises(Invalid):
        seqs.parse(typed)
