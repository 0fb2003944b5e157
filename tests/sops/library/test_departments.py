"""A commission's procedures in its departments: the playbook, local variants and mutual aid."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from evacportal.agencies.access import SYSTEM
from evacportal.common.errors import Conflict, Invalid
from sops import actions, examples
from sops.library import playbook, presenting
from sops.library.playbook import playbook_for, playbook_of, pronunciations_for
from sops.models import Notice, Procedure, Pronunciation, Version
from tests.sops.library.helpers import by, plain, with_horn
from tests.sops.support import approved, draft, put_in_force


def blasts(department):
    return playbook_for(department).find("evacuate").signal.horn.blasts


def varied(cast):
    parent = put_in_force(cast.commission, "queen-annes")
    actions.configure_procedure(parent.procedure, actor=SYSTEM, allow_variants=True)
    variant = actions.start_variant(parent.procedure, cast.department, actor=by(cast.author))
    actions.save_draft(
        variant, with_horn(variant.spec, blasts=(20,)), actor=SYSTEM, seen=variant.content_hash
    )
    return parent, actions.issue_version(approved(variant), actor=SYSTEM)


def test_a_commissions_procedure_binds_its_departments_in_one_query(cast, django_assert_num_queries):
    version, department = put_in_force(cast.commission, "gloucester"), cast.department
    with django_assert_num_queries(1):
        book = playbook_for(department)
    assert (book.version_ids, book.rules) == ((version.pk,), version.spec.rules)
    assert playbook_of(book.version_ids) == book == playbook_for(cast.neighbour)
    assert playbook_for(cast.elsewhere).signals == ()


def test_on_a_shared_key_the_departments_own_wins_then_the_later_and_the_loser_is_shown(cast, client_of):
    older = put_in_force(cast.department, "mlfd")
    clashing = draft(cast.department, "queen-annes")
    assert {"key_in_use", "rule_in_use"} <= {advice.code for advice in presenting.checks(clashing)}
    own = actions.issue_version(approved(clashing), actor=SYSTEM)
    county = put_in_force(cast.commission, "gloucester")

    book = playbook_for(cast.department)
    assert book.find("evacuate").version_id == own.pk
    assert book.find("mayday").version_id == county.pk
    assert [o.version_id for o in book.shadowed if o.signal.key == "evacuate"] == [older.pk, county.pk]
    assert book.rules.par == own.spec.rules.par
    assert "is not offered here" in client_of(cast.member).get(reverse("sops:mutual-aid")).text


def test_a_commissions_draft_is_told_which_departments_would_not_follow_it(cast, client_of):
    put_in_force(cast.neighbour, "mlfd")
    county = draft(cast.commission, "gloucester")
    assert [each.message for each in presenting.checks(county) if each.code.endswith("_in_use")] == [
        "Evacuate will not be offered in Birch Fire, whose own signal has the key “evacuate”.",
        "Some of these rules will not apply in Birch Fire, whose own rules differ.",
    ]
    actions.issue_version(approved(county), actor=SYSTEM)
    answer = client_of(cast.member).get(f"/api/v1/versions/{county.pk}/advice/")
    assert (answer.status_code, "Birch" in answer.text) == (200, False)


def test_a_variant_needs_the_commissions_permission(cast):
    parent = put_in_force(cast.commission, "mlfd").procedure
    with pytest.raises(Conflict, match="does not permit"):
        actions.start_variant(parent, cast.department, actor=by(cast.author))
    actions.configure_procedure(parent, actor=SYSTEM, allow_variants=True)
    with pytest.raises(Invalid, match="its own commission"):
        actions.start_variant(parent, cast.elsewhere, actor=by(cast.outsider))


def test_a_variant_stands_in_for_its_parent_in_that_department_alone_until_retired(cast, client_of):
    parent, variant = varied(cast)
    assert (blasts(cast.department), blasts(cast.neighbour)) == ((20,), (60,))
    listed = client_of(cast.member).get(reverse("sops:library")).context["entries"]
    assert [entry["version"] for entry in listed] == [variant]
    with pytest.raises(Conflict, match="Alder Fire"):
        actions.configure_procedure(parent.procedure, actor=SYSTEM, allow_variants=False)

    actions.retire_version(variant, actor=SYSTEM, text="Back to the county's.")
    assert blasts(cast.department) == (60,)


def test_the_playbooks_own_sql_finds_the_versions_that_bind_a_department(cast):
    _, variant = varied(cast)
    today = timezone.localdate()
    put_in_force(cast.department, "gloucester")
    put_in_force(cast.neighbour, "mabas-5")
    actions.issue_version(
        approved(draft(cast.commission, "queen-annes")), actor=SYSTEM, effective_on=today + timedelta(3)
    )
    actions.retire_version(variant, actor=SYSTEM, text="Back.", effective_on=today + timedelta(6))
    seen = set()
    for days in (-1, 0, 4, 7):
        at = timezone.now() + timedelta(days)
        for agency in (cast.commission, cast.department, cast.neighbour, cast.elsewhere):
            binding = playbook.performable(Version.objects.binding(agency, at))
            assert playbook.playbook_for(agency, at).version_ids == tuple(one.pk for one in binding)
            seen.add(tuple(binding))
    assert len(seen) == 7


def test_a_withdrawn_variant_does_not_stop_the_commission_from_forbidding_variants(cast):
    parent = put_in_force(cast.commission, plain()).procedure
    actions.configure_procedure(parent, actor=SYSTEM, allow_variants=True)
    variant = approved(actions.start_variant(parent, cast.department, actor=SYSTEM))
    actions.issue_version(variant, actor=SYSTEM, effective_on=timezone.localdate() + timedelta(days=9))
    actions.withdraw_version(variant, actor=SYSTEM)
    assert not actions.configure_procedure(parent, actor=SYSTEM, allow_variants=False).allow_variants


def test_a_department_is_told_when_the_parent_changes_until_it_has_checked(cast, client_of):
    parent, variant = varied(cast)
    client = client_of(cast.author)
    assert "The commission has changed" not in client.get("/admin/").text
    put_in_force(cast.commission, with_horn(parent.spec, blasts=(30,)))

    assert blasts(cast.department) == (20,)
    assert "The commission has changed" in client.get("/admin/").text
    assert Notice.objects.filter(user=cast.author, text__contains="Check the local variant").count() == 1
    page = reverse("admin:sops_procedure_change", args=[variant.procedure_id])
    assert f"?with={parent.pk}" in client.get(page).text
    client.post(page, {"accept": ""}, "multipart")
    assert not Procedure.objects.behind_parent().exists()


def test_mutual_aid_warns_of_differences_among_what_the_person_may_see(cast, client_of):
    put_in_force(cast.department, "mlfd")
    theirs = examples.load("mlfd")
    routine = replace(theirs.signals[0], key="water", name="Birch needs water", purpose="routine")
    birch = put_in_force(
        cast.neighbour,
        replace(examples.load("queen-annes"), signals=(*examples.load("queen-annes").signals, routine)),
    )

    def page(user):
        return client_of(user).get(reverse("sops:mutual-aid")).text

    assert "The evacuation horns differ" in page(cast.commission_author)
    assert "The same sound, 3 horn blasts, means an evacuation in Alder Fire" in page(cast.commission_author)
    assert "Birch" not in page(cast.member)
    actions.configure_procedure(birch.procedure, actor=SYSTEM, share_signals=True)
    assert "The evacuation horns differ" in page(cast.member)
    assert birch.title not in page(cast.member).split("<h2>Birch Fire")[1]
    answer = client_of(cast.member).get("/api/v1/playbooks/alder/mutual-aid/").json()
    assert {conflict["kind"] for conflict in answer["conflicts"]} == {"same_sound", "evacuation_differs"}


def test_a_departments_pronunciation_beats_its_commissions(cast, client_of):
    for agency, written, spoken in [(cast.commission, "THAMES", "tems"), (cast.commission, "Havre", "haver")]:
        actions.save_pronunciation(Pronunciation(agency=agency, written=written, spoken=spoken), actor=SYSTEM)
    add, client = reverse("admin:sops_pronunciation_add"), client_of(cast.author)
    entry = {"agency": cast.department.pk, "written": "Thames", "spoken": "thaymz"}
    assert client.post(add, entry, "multipart").status_code == 302
    assert "already has an entry" in client.post(add, entry | {"written": "thames"}, "multipart").text
    assert "cannot say" in client.post(add, entry | {"written": "Neva", "spoken": "Нева"}, "multipart").text

    assert pronunciations_for(cast.department) == {"Thames": "thaymz", "Havre": "haver"}
    assert pronunciations_for(cast.neighbour) == {"THAMES": "tems", "Havre": "haver"}
