import hashlib
import threading
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.core.management import call_command
from django.db import DatabaseError, connection, connections, transaction
from django.utils import timezone

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Role
from evacportal.audit.models import Alarm
from evacportal.common.errors import Conflict, Invalid
from sops import actions, examples, tasks
from sops.library import guards
from sops.library.playbook import playbook_for
from sops.models import Procedure, Status, Version
from tests.factories import person
from tests.sops.library.helpers import by, kinds, plain, with_horn
from tests.sops.support import approved, draft, put_in_force

NEXT_YEAR = timezone.now().year + 1


def in_review(cast, author=None):
    author = by(author or cast.author)
    return actions.submit_version(draft(cast.department, plain(), actor=author), actor=author)


def approve(version, user):
    return actions.approve_version(version, actor=by(user), seen=version.content_hash)


def test_a_version_goes_from_draft_to_in_force_and_each_step_is_in_the_chain(cast):
    version = in_review(cast)
    with pytest.raises(Conflict, match="needs the approval"):
        actions.issue_version(version, actor=by(cast.author))
    actions.issue_version(approve(version, cast.approver), actor=by(cast.author))

    assert version.status == Status.IN_FORCE
    assert version.content_hash == hashlib.sha256(version.document.encode()).hexdigest()
    assert kinds(cast.department) == [
        "version.drafted",
        "version.submitted",
        "version.approved",
        "version.issued",
    ]


@pytest.mark.parametrize("change", ["text", "reason", "attachment"])
def test_any_change_voids_an_approval_even_if_it_is_undone(cast, change):
    version = approve(in_review(cast), cast.approver)
    first, author = version.content_hash, by(cast.author)
    if change == "text":
        actions.save_draft(version, plain(text="Other."), actor=author, seen=first)
        actions.save_draft(version, plain(), actor=author, seen=version.content_hash)
    elif change == "reason":
        actions.save_draft(version, plain(), actor=author, seen=first, reason="Added after approval.")
    else:
        actions.attach_file(version, "map.txt", b"north", actor=author)
        actions.detach_file(version, version.content.attachments[0].sha256, actor=author)

    assert (version.content_hash, version.status, version.approvals.count()) == (first, Status.DRAFT, 0)


def test_an_approver_cannot_approve_content_that_they_did_not_see(cast):
    version = in_review(cast)
    seen = version.content_hash
    actions.save_draft(version, plain(text="Slipped in."), actor=by(cast.author), seen=seen)
    actions.submit_version(version, actor=by(cast.author))
    with pytest.raises(Conflict, match="changed after you opened"):
        actions.approve_version(version, actor=by(cast.approver), seen=seen)


def test_an_author_is_not_enough_as_approver_unless_the_agency_says_so(cast):
    chief = person("Chief Both", cast.department, Role.ADMINISTRATOR, Role.APPROVER)
    version = draft(cast.department, plain(), actor=by(cast.author))
    actions.save_draft(version, plain(text="The chief's edit."), actor=by(chief), seen=version.content_hash)
    actions.submit_version(version, actor=by(cast.author))
    assert approve(version, chief).status == Status.IN_REVIEW

    cast.department.allow_self_approval = True
    cast.department.save()
    assert approve(version, chief).status == Status.APPROVED

    cast.department.allow_self_approval = False
    cast.department.save()
    with pytest.raises(Conflict, match="not its author"):
        actions.issue_version(version, actor=by(chief))
    assert actions.issue_version(approve(version, cast.approver), actor=by(chief)).status == Status.IN_FORCE


def test_sending_back_needs_a_reason_and_voids_approvals(cast):
    version = approve(in_review(cast), cast.approver)
    with pytest.raises(Invalid, match="what must change"):
        actions.send_back_version(version, actor=by(cast.approver), text=" ")
    actions.send_back_version(version, actor=by(cast.approver), text="Say which spring.")
    assert (version.status, version.approvals.count()) == (Status.DRAFT, 0)


def test_only_an_approver_clears_the_mark_from_an_unchanged_assumed_value(cast):
    version = draft(cast.department, "gloucester", actor=by(cast.author))
    unmarked = replace(version.spec, signals=tuple(replace(s, assumed=()) for s in version.spec.signals))
    actions.save_draft(version, unmarked, actor=by(cast.author), seen=version.content_hash)
    assert version.spec.signals[0].assumed == ("radio.steps.0.tone",)

    actions.submit_version(version, actor=by(cast.author))
    marks = ["evacuate:radio.steps.0.tone"]
    actions.confirm_assumed(version, marks, actor=by(cast.approver), seen=version.content_hash)
    still_marked = examples.load("gloucester").signals[1:]
    assert version.spec == replace(unmarked, signals=(unmarked.signals[0], *still_marked))
    assert version.reviews.last().text == "Evacuate, step 1 tone: steady"
    assert approve(version, cast.approver).status == Status.APPROVED


def test_a_later_date_takes_effect_at_local_midnight_with_no_gap_and_no_scheduler(cast):
    first = put_in_force(cast.department, "queen-annes")
    second = approved(draft(cast.department, with_horn(first.spec, blasts=(30,))))
    actions.issue_version(second, actor=SYSTEM, effective_on=date(NEXT_YEAR + 1, 1, 15))
    midnight = datetime(NEXT_YEAR + 1, 1, 15, 5, tzinfo=UTC)

    def blasts(at):
        return playbook_for(cast.department, at).find("evacuate").signal.horn.blasts

    assert (blasts(None), blasts(midnight - timedelta(microseconds=1)), blasts(midnight)) == (
        (60,),
        (60,),
        (30,),
    )
    assert playbook_for(cast.department, first.effective_from - timedelta(seconds=1)).signals == ()
    first.refresh_from_db()
    assert (first.status, second.status) == (Status.IN_FORCE, Status.SCHEDULED)
    with time_machine.travel(midnight):
        assert (first.status, second.status) == (Status.SUPERSEDED, Status.IN_FORCE)


def test_withdrawing_a_scheduled_version_leaves_the_old_one_in_force(cast):
    first, later = put_in_force(cast.department, plain()), date(NEXT_YEAR + 1, 6, 1)
    second = actions.issue_version(
        approved(draft(cast.department, plain(text="B"))), actor=SYSTEM, effective_on=later
    )
    third = approved(draft(cast.department, plain(text="C")))
    with pytest.raises(Conflict, match="Withdraw it first"):
        actions.issue_version(third, actor=SYSTEM)

    actions.withdraw_version(second, actor=SYSTEM)
    assert list(Version.objects.in_force(datetime(NEXT_YEAR + 2, 1, 1, tzinfo=UTC))) == [first]
    assert (second.status, actions.issue_version(third, actor=SYSTEM).status) == (
        Status.WITHDRAWN,
        Status.IN_FORCE,
    )


def scheduled(agency, spec, month):
    return actions.issue_version(
        approved(draft(agency, spec)), actor=SYSTEM, effective_on=date(NEXT_YEAR + 1, month, 1)
    )


@pytest.mark.parametrize("month", [3, 6, 9])
def test_withdrawing_leaves_the_retirement_name_and_review_date_as_they_were(cast, month):
    first = put_in_force(cast.department, plain())
    actions.retire_version(first, actor=SYSTEM, text="Done.", effective_on=date(NEXT_YEAR + 1, 6, 1))
    before = Version.objects.values().get(), Procedure.objects.values().get()

    actions.withdraw_version(scheduled(cast.department, plain(title="Renamed"), month), actor=SYSTEM)
    assert (Version.objects.values().get(pk=first.pk), Procedure.objects.values().get()) == before


def test_withdrawing_keeps_a_review_date_set_since_and_a_number_taken_since(cast):
    second = actions.open_revision(put_in_force(cast.department, plain()), actor=SYSTEM, reason="")
    actions.save_draft(second, plain("2.2"), actor=SYSTEM, seen=second.content_hash)
    actions.issue_version(approved(second), actor=SYSTEM, effective_on=date(NEXT_YEAR + 1, 1, 1))
    draft(cast.department, plain(title="Took the number"))
    actions.configure_procedure(second.procedure, actor=SYSTEM, review_on=date(NEXT_YEAR, 2, 3))

    actions.withdraw_version(second, actor=SYSTEM)
    procedure = Procedure.objects.get(pk=second.procedure_id)
    assert (procedure.number, procedure.review_on) == ("2.2", date(NEXT_YEAR, 2, 3))


def test_what_changed_is_told_against_the_version_in_force_and_not_a_withdrawn_one(cast, client_of):
    first = put_in_force(cast.department, plain())
    actions.withdraw_version(scheduled(cast.department, plain(text="B"), 1), actor=SYSTEM)
    third = put_in_force(cast.department, plain(text="B"))
    compared = client_of(cast.member).get(f"{third.get_absolute_url()}compare/").context["compared"]
    assert (compared.old, compared.text_changed) == (first, True)


@pytest.mark.parametrize("day", [date(2001, 1, 1), date(9999, 12, 31)])
def test_a_past_or_absurd_effective_date_is_refused(cast, day):
    with pytest.raises(Invalid) as refusal:
        actions.issue_version(approved(draft(cast.department, plain())), actor=SYSTEM, effective_on=day)
    assert list(refusal.value.fields) == ["effective_on"]


def test_going_back_is_a_new_version_and_retiring_leaves_the_past_answerable(cast):
    first = put_in_force(cast.department, plain())
    put_in_force(cast.department, plain(text="A mistake."))
    third = actions.open_revision(first, actor=by(cast.safety_officer), reason="Go back.")
    assert actions.open_revision(first, actor=by(cast.author), reason="Agreed.") == third
    actions.issue_version(approved(third), actor=SYSTEM)
    actions.retire_version(third, actor=by(cast.author), text="No more hose.")

    assert (third.serial, third.content_hash, third.status) == (3, first.content_hash, Status.RETIRED)
    assert not Version.objects.in_force().exists()
    assert list(Version.objects.in_force(first.effective_from)) == [first]


def test_a_number_is_used_once_in_an_agency(cast):
    put_in_force(cast.department, plain())
    with pytest.raises(Invalid, match=r"belongs to 1\.1 Hose testing"):
        actions.start_draft(cast.department, plain(title="Other"), actor=SYSTEM)
    other = draft(cast.department, plain("1.2"))
    with pytest.raises(Invalid, match=r"belongs to 1\.1"):
        actions.save_draft(other, plain(), actor=SYSTEM, seen=other.content_hash)
    assert draft(cast.neighbour, plain()).serial == 1


def test_an_example_is_installed_in_force_from_a_past_date(cast):
    then = timezone.now() - timedelta(days=90)
    version = actions.install_example(
        cast.department, "mlfd", author=cast.author, approver=cast.approver, effective_at=then
    )
    assert (version.spec, version.effective_from, version.status) == (
        examples.load("mlfd"),
        then,
        Status.IN_FORCE,
    )
    assert (version.approvals.get().at, version.issued_at) == (then, then)
    assert "version.backdated" in kinds(cast.department)


def refused(change):
    with pytest.raises(DatabaseError) as error, transaction.atomic():
        change()
    return str(error.value)


def test_the_database_refuses_to_change_or_delete_what_was_issued(cast):
    rows = Version.objects.filter(pk=put_in_force(cast.department, "mlfd").pk)
    for change in (
        {"document": "{}"},
        {"title": "x"},
        {"content_hash": "0"},
        {"effective_from": timezone.now() - timedelta(days=1)},
        {"state": "draft", "effective_from": None},
    ):
        assert guards.UNCHANGEABLE in refused(lambda change=change: rows.update(**change))
    assert guards.UNCHANGEABLE in refused(lambda: connection.cursor().execute("DELETE FROM sops_version"))


def test_the_database_refuses_to_drop_what_was_issued_without_a_delete(cast):
    issued, other = put_in_force(cast.department, plain()), draft(cast.department, plain(text="B"))
    connection.check_constraints()
    replacing = "UPDATE OR REPLACE sops_version SET {} WHERE id = " + str(other.pk)
    statements = {
        "postgresql": ["TRUNCATE sops_version CASCADE"],
        "sqlite": [replacing.format(f"id = {issued.pk}"), replacing.format(f"serial = {issued.serial}")],
    }
    for statement in statements[connection.vendor]:
        assert guards.UNCHANGEABLE in refused(lambda sql=statement: connection.cursor().execute(sql))


def test_the_database_refuses_two_versions_in_force_at_once(cast):
    put_in_force(cast.department, plain())
    second = Version.objects.filter(pk=draft(cast.department, plain(text="B")).pk)
    message = refused(lambda: second.update(state="issued", effective_from=timezone.now()))
    assert guards.OVERLAP in message or "one_in_force" in message


def test_the_database_refuses_to_rewrite_when_a_version_ended(cast):
    with time_machine.travel(timezone.now() - timedelta(days=30)):
        version = actions.retire_version(put_in_force(cast.department, plain()), actor=SYSTEM, text="Done.")
    assert guards.UNCHANGEABLE in refused(
        lambda: Version.objects.filter(pk=version.pk).update(effective_until=None)
    )


def test_a_lifted_guard_raises_an_alarm_until_the_guards_are_laid_again(cast):
    statements = {
        "sqlite": ["DROP TRIGGER sops_version_frozen", "DROP TRIGGER sops_version_alone_on_update"],
        "postgresql": [
            "ALTER TABLE sops_version DISABLE TRIGGER sops_version_frozen",
            "ALTER TABLE sops_version DROP CONSTRAINT one_in_force",
        ],
    }
    raised = Alarm.objects.filter(agency=cast.commission, key="procedures-unguarded", cleared_at=None)
    for statement in statements[connection.vendor]:
        connection.cursor().execute(statement)
        tasks.check_guards()
        assert (guards.missing(), raised.count()) == ([statement.split()[-1]], 1)
        guards.install()
        tasks.check_guards()
        assert not raised.exists()


@pytest.mark.django_db(transaction=True)
def test_the_guards_outlive_a_migration_that_rebuilds_the_table(cast):
    version = put_in_force(cast.department, plain())
    old = Version._meta.get_field("issued_by")
    new = old.clone()
    new.null = True
    new.set_attributes_from_name("issued_by")
    new.model = Version
    with connection.schema_editor() as editor:
        editor.alter_field(Version, old, new)
        editor.alter_field(Version, new, old)
    call_command("migrate", verbosity=0)
    assert guards.UNCHANGEABLE in refused(lambda: Version.objects.filter(pk=version.pk).update(title="x"))


@pytest.mark.django_db(transaction=True)
def test_of_two_saves_at_once_from_the_same_page_one_wins(cast):
    version, outcomes, together = draft(cast.department, plain()), [], threading.Barrier(2)

    def save(text):
        mine = Version.objects.get(pk=version.pk)
        together.wait()
        try:
            outcomes.append(
                actions.save_draft(mine, plain(text=text), actor=SYSTEM, seen=version.content_hash).text
            )
        except Conflict as refusal:
            outcomes.append(refusal.code)
        connections.close_all()

    threads = [threading.Thread(target=save, args=(text,)) for text in "AB"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == [Version.objects.get().text, "stale"]
