from datetime import timedelta

import pytest

from sops import actions, examples
from sops.signals import format1
from tests.sops.library.helpers import by, named, plain, wav
from tests.sops.support import draft, put_in_force

VERSIONS = "/api/v1/versions/"


def test_the_whole_life_of_a_version(cast, client_of):
    author, approver, member = (client_of(user) for user in (cast.author, cast.approver, cast.member))
    version = author.post(VERSIONS, {"agency": "alder", "example": "queen-annes"}).json()
    url, content = f"{VERSIONS}{version['id']}/", version["content"]
    assert content == format1.to_data(examples.load("queen-annes"))
    assert "horn_masks_message" in [each["code"] for each in author.get(url + "advice/").json()["results"]]

    content["signals"][0]["horn"]["blasts"] = [30]
    edit = {"seen": version["content_hash"], "content": content}
    assert author.put(url, edit).status_code == 200
    assert author.put(url, edit).json()["code"] == "stale"
    seen = author.post(url + "attachments/", {"file": named("map.txt", b"N")}, "multipart").json()[
        "content_hash"
    ]
    assert member.get(url).status_code == 404
    assert author.post(url + "submit/").json()["status"] == "in_review"
    assert (
        approver.post(url + "approve/", {"seen": seen, "text": "Good."}).json()["approvals"][0]["name"]
        == "Abe Alder-Approver"
    )
    assert author.post(url + "issue/").json()["status"] == "in_force"
    assert author.put(url, edit | {"seen": seen}).json()["code"] == "version_closed"
    assert author.delete(url).status_code == 405

    assert member.post(url + "acknowledge/").status_code == 200
    readers = author.get(url + "readers/").json()["results"]
    assert [each["name"] for each in readers if each["acknowledged_at"]] == ["Mo Alder-Member"]
    assert member.get("/api/v1/playbooks/alder/").json()["signals"][0]["signal"]["horn"]["blasts"] == [30]
    assert member.get(url + "card.pdf", headers={"Accept": "application/pdf"}).content.startswith(b"%PDF")
    assert format1.to_data(format1.load(member.get(url + "procedure.yaml").content)) == content

    revision = author.post(url + "revise/", {"reason": "Back to 60 s."}).json()
    content["signals"][0]["horn"]["blasts"] = [60]
    author.put(f"{VERSIONS}{revision['id']}/", {"seen": seen, "content": content})
    changes = author.get(f"{VERSIONS}{revision['id']}/compare/{version['id']}/").json()["changes"]
    assert [change["text"] for change in changes] == ["horn: 30 s → 60 s"]


def test_the_list_answers_what_was_in_force_and_searches(cast, client_of):
    first = put_in_force(cast.commission, plain())
    second = put_in_force(cast.commission, plain(text="Test each autumn."))
    draft(cast.commission, plain(text="Not for members."))

    def ids(**query):
        return [each["id"] for each in client_of(cast.member).get(VERSIONS, query).json()["results"]]

    assert ids() == ids(procedure=first.procedure_id) == [first.pk, second.pk]
    assert ids(agency="alder") == ids(q="autumn") == ids(status="in_force") == [second.pk]
    assert ids(agency="alder", at=(second.effective_from - timedelta(microseconds=1)).isoformat()) == [
        first.pk
    ]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "content"),
        ({"example": "nowhere"}, "example"),
        ({"content": {"number": "1"}}, "title"),
        ({"content": {"number": "1", "title": "T", "attachments": []}}, "attachments"),
        (
            {
                "content": {
                    "number": "1",
                    "title": "T",
                    "signals": [{"key": "a", "name": "A", "ordered_by": "officer", "horn": {"blasts": [0]}}],
                }
            },
            "signals.0.horn.blasts.0",
        ),
    ],
)
def test_bad_content_names_its_field_and_saves_nothing(cast, client_of, body, field):
    response = client_of(cast.author).post(VERSIONS, {"agency": "alder", **body})
    assert (response.status_code, list(response.json()["fields"])) == (400, [field])
    assert not cast.department.procedures.exists()


def test_a_recording_is_uploaded_then_cited(cast, client_of):
    client = client_of(cast.author)
    digest = client.post(
        "/api/v1/recordings/", {"agency": "alder", "file": named("a.wav", wav())}, "multipart"
    ).json()["sha256"]
    content = {
        "number": "1",
        "title": "T",
        "tones": [{"key": "ours", "shape": "recording", "recording": digest}],
    }
    assert client.post(VERSIONS, {"agency": "alder", "content": content}).status_code == 201
    assert (
        client_of(cast.outsider)
        .post(VERSIONS, {"agency": cast.elsewhere.slug, "content": content})
        .status_code
        == 400
    )


def test_a_departments_safety_officer_may_propose_a_revision_but_not_read_the_commissions_draft(
    cast, client_of
):
    version = put_in_force(cast.commission, plain())
    unissued = draft(cast.commission, plain(text="Not yet agreed."))
    assert actions.open_revision(version, actor=by(cast.safety_officer), reason="A finding.") == unissued
    client = client_of(cast.safety_officer)
    assert client.post(f"{VERSIONS}{version.pk}/revise/").status_code == 403
    assert client.get(f"{VERSIONS}{unissued.pk}/").status_code == 404
