"""What the released code stored opens whole in this code, after an upgrade and after a restore."""

import json
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest

from evacportal.operations.launch.broker import free_port
from tests.audit.declared import declared_kinds, faults
from tests.operations.support import ROOT, Site, eventually, fetch
from tests.released.support import run_script

# One test process runs them all, so that the released code stores its data once.
pytestmark = [pytest.mark.needs("git"), pytest.mark.xdist_group("released-data")]

DEPARTMENT = "gloucester"  # It has the incidents that `store_data.py` names.
TRAIL = "SELECT chain_id, seq, prev, hash, payload FROM audit_event"


def keys_in(site, primary_keys):
    return {table: set(site.rows(f'SELECT "{key}" FROM "{table}"')) for table, key in primary_keys.items()}


@pytest.fixture(scope="module")
def stored(released_tree, tmp_path_factory):
    """What `store_data.py` returns; its `site`, with the exported files in `home`; its `rows` and `trail`."""
    with Site(tmp_path_factory.mktemp("stored")) as site:
        site.environment |= {"PYTHONPATH": str(released_tree), "EVACPORTAL_DEVICE_NETWORKS": "127.0.0.0/8"}
        facts = run_script(site, "store_data.py")
        rows, trail = keys_in(site, facts["primary_keys"]), set(site.rows(TRAIL))
        site.succeed("backup", "backup.zip")
        site.environment["PYTHONPATH"] = str(ROOT)
        yield SimpleNamespace(**facts, site=site, home=site.home, rows=rows, trail=trail)


class Portal:
    """This code's web process on the released data, used with the released tokens and passwords."""

    def __init__(self, site, stored, client):
        self.site, self.stored, self.client = site, stored, client

    def api(self, path, body=None, *, status=200, role="dispatcher", department=DEPARTMENT, **options):
        token = self.stored.departments[department]["tokens"][role]
        method = "GET" if body is None and not options else "POST"
        headers = {"Authorization": f"Bearer {token}"}
        response = self.client.request(method, f"/api/v1/{path}", json=body, headers=headers, **options)
        assert response.status_code == status, response.text
        return response.json() if "json" in response.headers.get("Content-Type", "") else response.content

    def incident(self, name, path="", body=None, **options):
        """`name` is reviewed, mid_par, mayday, late_unit or all_counted."""
        return self.api(f"incidents/{self.stored.incidents[name]}/{path}", body, **options)

    def sign_in(self, role):
        self.client.get("/accounts/login/")
        form = {
            "login": self.stored.departments[DEPARTMENT]["users"][role],
            "password": self.stored.password,
            "csrfmiddlewaretoken": self.client.cookies["csrftoken"],
        }
        assert self.client.post("/accounts/login/", data=form).status_code == 302


@pytest.fixture(scope="module", params=["upgraded", "restored"])
def portal(request, stored, tmp_path_factory):
    with ExitStack() as stack:
        if request.param == "upgraded":
            site = stored.site
            site.succeed("prepare")
        else:
            site = stack.enter_context(Site(tmp_path_factory.mktemp("restored")))
            site.succeed("restore", stored.home / "backup.zip")
        port = free_port()
        url = f"http://127.0.0.1:{port}"
        web = site.start("web", "--port", port, EVACPORTAL_URL=url)
        stack.callback(web.kill)
        eventually(lambda: fetch(f"{url}/accounts/login/")[0] or web.poll() is not None)
        assert web.poll() is None, site.log
        yield Portal(
            site, stored, stack.enter_context(httpx.Client(base_url=url, timeout=60, trust_env=False))
        )


def counts(par):
    return {
        one["name"]: (one["state"], one["counted"], one["expected"], one["missing"]) for one in par["answers"]
    }


def assert_closes_with_no_override(portal, name):
    portal.incident(name, "close/", {})
    assert portal.incident(name)["closed_at"]
    kinds = [event["kind"] for event in portal.incident(name, "events/?limit=1000")["results"]]
    assert "incident.closed" in kinds
    assert "accountability.overridden" not in kinds


def test_every_row_is_still_there(portal, stored):
    now = keys_in(portal.site, stored.primary_keys)
    assert len(stored.rows["incidents_incident"]) == 8
    assert {table: keys - now[table] for table, keys in stored.rows.items() if keys - now[table]} == {}


def test_the_trail_is_unchanged_and_intact(portal, stored):
    assert stored.trail
    assert stored.trail - set(portal.site.rows(TRAIL)) == set()
    verdict = portal.site.succeed("checktrail")
    assert "The record is intact" in verdict
    assert stored.seal_key in verdict


def test_the_released_events_are_as_their_kinds_declare(stored):
    declared = declared_kinds()
    events = stored.site.rows("SELECT kind, payload FROM audit_event")
    assert len({kind for kind, _ in events}) > 30
    for kind, payload in events:
        assert min((faults(json.loads(payload), data) for data in declared[kind]), key=len) == [], kind


def test_issued_versions_keep_their_hashes(portal, stored):
    recomputed = run_script(portal.site, "rehash_versions.py")
    assert len(stored.versions) == 5
    for slug, version in stored.versions.items():
        (in_force,) = portal.api(f"versions/?agency={slug}", department=slug)["results"]
        assert (in_force["id"], in_force["content_hash"]) == (version["id"], version["hash"]), slug
        assert recomputed[str(version["id"])] == version["hash"], slug


def test_procedure_files_import_to_the_same_hash(portal, stored):
    for slug, version in stored.versions.items():
        upload = {"file": (f"{slug}.yaml", (stored.home / f"{slug}.yaml").read_bytes())}
        form = {"agency": slug, "revise": "true"}
        draft = portal.api(
            "versions/import/", status=201, role="admin", department=slug, files=upload, data=form
        )
        assert (draft["content_hash"], draft["warnings"]) == (version["hash"], []), slug


@pytest.mark.parametrize("bundle", ["closed", "interim"])
def test_a_released_bundle_verifies(stored, bundle):
    verdict = stored.site.succeed("verify", f"{bundle}.zip", "--key", stored.seal_key)
    assert verdict.startswith("Intact")
    assert ("Interim" in verdict) == (bundle == "interim")


def test_every_incident_has_its_pages_and_its_report(portal, stored):
    portal.sign_in("safety_officer")
    try:
        for page in ("/", "/review/", "/review/actions/", "/review/statistics/"):
            assert portal.client.get(page).status_code == 200, page
        for name, pk in stored.incidents.items():
            address, review = portal.incident(name)["address"], f"/review/incidents/{pk}/"
            for page in (f"/incidents/{pk}/", review, f"{review}trail/", f"{review}findings/"):
                response = portal.client.get(page)
                assert (response.status_code, address in response.text) == (200, True), page
            assert portal.incident(name, "report.pdf", role="safety_officer").startswith(b"%PDF"), name
    finally:
        portal.client.cookies.clear()


def test_a_review_keeps_its_findings_and_stays_signed_off(portal):
    report = portal.incident("reviewed", "report.json", role="safety_officer")
    assert "No backup team was named" in str(report)
    assert "Both findings stand." in str(report)
    portal.incident("reviewed", "findings/", {"title": "Late"}, status=409, role="safety_officer")


def test_a_par_that_was_under_way_is_carried_on_to_the_close(portal):
    par = portal.incident("mid_par", "accountability/")["par"]
    assert par["state"] == "open"
    assert counts(par) == {
        "Demo Engine 1": ("accounted", 4, 4, ""),
        "Demo Engine 2": ("short", 2, 3, "Kim Fictional"),
        "Demo Ladder 1": ("heard", None, 4, ""),
        "Demo Rescue 1": ("waiting", None, 2, ""),
    }
    for answer in par["answers"]:
        if answer["state"] != "accounted":
            assert portal.incident("mid_par", "close/", {}, status=409)["code"] == "unaccounted_for"
            counted = portal.api(f"crews/{answer['crew']}/count/", {"counted": answer["expected"]})
            assert counted["state"] == "accounted"
    assert_closes_with_no_override(portal, "mid_par")


def test_a_mayday_still_stands_with_its_team_inside_and_its_silence(portal):
    standing = portal.incident("mayday", "accountability/")
    (call,) = standing["emergencies"]
    assert (call["name"], call["who"], call["cleared_at"]) == ("Demo Engine 2", "Lee Fictional", None)
    assert [(team["name"], team["out_at"]) for team in call["measures"]] == [("Demo Rescue 1", None)]
    assert (standing["silence"]["cause"], standing["silence_may_end"]) == ("mayday", False)
    assert portal.incident("mayday", "close/", {}, status=409)["code"] == "unaccounted_for"


def test_a_unit_that_joined_after_a_complete_par_must_be_counted(portal):
    """The release left this PAR complete, though the unit was never counted."""
    late = portal.incident("late_unit")["crews"][-1]
    assert (late["name"], late["size"], late["zone"], late["released_at"]) == (
        "Late Engine 9",
        3,
        "hot",
        None,
    )
    assert portal.incident("late_unit")["par"]["outstanding_crews"] == [late["id"]]
    par = portal.incident("late_unit", "accountability/")["par"]
    assert (par["state"], counts(par)["Late Engine 9"]) == ("open", ("waiting", None, 3, ""))
    portal.incident("late_unit", "close/", {}, status=409)
    portal.api(f"crews/{late['id']}/count/", {"counted": 3})
    assert_closes_with_no_override(portal, "late_unit")


def test_an_evacuation_with_everyone_counted_closes(portal):
    assert portal.incident("all_counted")["par"]["state"] == "complete"
    assert_closes_with_no_override(portal, "all_counted")
