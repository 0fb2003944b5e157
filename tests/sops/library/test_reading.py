"""The members' pages, acknowledgements and reminders."""

import csv
import io
from dataclasses import replace
from datetime import timedelta
from smtplib import SMTPServerDisconnected

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Member, Role
from evacportal.common.errors import Conflict
from sops import actions, examples, tasks
from sops.signals import audio
from sops.signals.spec import Item
from tests.factories import DepartmentFactory, person
from tests.sops.library.helpers import HOSTILE, admin_url, by, kinds, plain, with_horn
from tests.sops.support import draft, put_in_force


def url(name, version, *more):
    return reverse(f"sops:{name}", args=[version.pk, *more])


def found(client, **query):
    return [
        entry["version"].number for entry in client.get(reverse("sops:library"), query).context["entries"]
    ]


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("", ["2.9", "2.10", "2.12"]),
        ("LADDERS", ["2.10", "2.9"]),
        ("evacuating lunar", ["2.12"]),
        ("cafe", ["2.9"]),
        ("2.10", ["2.10", "2.12"]),
        ("emergency devices", ["2.12"]),
        ("inspect", ["2.10"]),
        ("unissued", []),
        ('100% "ladder_', []),
    ],
)
def test_search_finds_words_in_any_form_with_titles_first(cast, client_of, query, numbers):
    put_in_force(cast.commission, "gloucester")
    put_in_force(cast.department, plain("2.9", "Kitchens", "Café fires need a ladder."))
    put_in_force(cast.department, plain("2.10", "Ladder care", "Inspections are monthly."))
    draft(cast.department, plain("2.10", text="Unissued ladder words."))
    assert found(client_of(cast.member), q=query) == numbers


def test_the_library_answers_what_was_in_force_at_a_local_time(cast, client_of):
    with time_machine.travel("2024-03-01 17:00+00:00"):
        version = put_in_force(cast.department, plain())
    actions.retire_version(version, actor=SYSTEM, text="Gone.")
    client = client_of(cast.member)
    assert [found(client, at=at) for at in ("2024-03-01T11:59", "2024-03-01T12:01", "")] == [[], ["1.1"], []]
    for bad in ("soon", "0001-01-01T00:00", "9999-12-31T23:59"):
        assert client.get(reverse("sops:library"), {"at": bad}).context["form"].errors


def test_comparison_shows_a_redline_the_change_in_words_and_both_timelines(cast, client_of):
    old = put_in_force(
        cast.department, replace(examples.load("queen-annes"), text="Sound for sixty seconds.")
    )
    new = put_in_force(
        cast.department, replace(with_horn(old.spec, blasts=(30,)), text="Sound for thirty seconds.")
    )
    client = client_of(cast.member)
    page = client.get(url("compare", new)).text
    assert "Sound for<del> sixty</del><ins> thirty</ins> seconds." in page
    assert "horn: 60 s → 30 s" in page
    assert page.count('class="signal-chart"') == 2
    assert (
        client.get(url("compare", new), {"with": put_in_force(cast.neighbour, plain()).pk}).status_code == 404
    )


def test_a_member_hears_the_signal(cast, client_of):
    response = client_of(cast.member).get(
        url("sound", put_in_force(cast.commission, "mabas-5"), "repeat-horns")
    )
    assert audio.seconds_of(response.content) == 8


def test_administrators_see_and_export_who_is_outstanding_in_their_own_departments(cast, client_of):
    version = put_in_force(cast.commission, plain(title="=cmd()"))
    person("Bea Birch", cast.neighbour, Role.MEMBER)
    Member.objects.create(department=cast.department, name="Paper Only")
    Member.objects.create(department=cast.department, name="Mo again", user=cast.member)
    for _ in range(2):
        client_of(cast.member).post(url("acknowledge", version))
    assert kinds(cast.commission).count("version.acknowledged") == 1

    def exported(user, address):
        rows = csv.DictReader(io.StringIO(client_of(user).get(address).content.decode("utf-8-sig")))
        return [(row["Agency"], row["Title"], row["Name"], row["Status"]) for row in rows]

    expected = [
        ("Alder Fire", "'=cmd()", "Ada Alder-Author", "outstanding"),
        ("Alder Fire", "'=cmd()", "Paper Only", "outstanding, has no sign-in"),
        ("Alder Fire", "'=cmd()", "Mo Alder-Member", "acknowledged"),
    ]
    assert exported(cast.author, url("readers-export", version, "csv")) == expected
    assert exported(cast.author, reverse("sops:reading-export", args=["csv"])) == expected
    assert "Bea Birch" in client_of(cast.commission_author).get(url("readers", version)).text


def test_a_new_version_must_be_acknowledged_afresh(cast, client_of):
    first = put_in_force(cast.department, plain())
    actions.acknowledge_version(first, actor=by(cast.member))
    assert found(client_of(cast.member), unread=1) == []
    put_in_force(cast.department, plain(text="New."))
    assert found(client_of(cast.member), unread=1) == ["1.1"]
    with pytest.raises(Conflict, match="superseded"):
        actions.acknowledge_version(first, actor=by(cast.dispatcher))


@pytest.fixture
def post(settings, mailoutbox):
    """Runs both jobs twice, and returns who was mailed what."""
    settings.MAIL_CONFIGURED = True

    def run(days=0):
        mailoutbox.clear()
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            for _ in range(2):
                tasks.queue_reminders()
                tasks.mail_notices()
        return sorted((mail.to[0].split("-")[0], mail.subject) for mail in mailoutbox)

    return run


def test_each_reminder_is_sent_once_and_only_to_those_outstanding(cast, post):
    author, member = cast.author, cast.member
    version = put_in_force(cast.department, plain())
    please = "Please read and acknowledge 1.1 Hose testing, version 1."
    assert post() == [("ada", please), ("mo", please)]
    actions.acknowledge_version(version, actor=by(author))
    assert (post(1), post(8), post(9)) == ([], [("mo", please)], [])
    due = version.procedure.review_on
    assert post(345) == [("ada", f"The review of 1.1 Hose testing is due on {due.day} {due:%b %Y}.")]
    assert post(370) == [("ada", f"The review of 1.1 Hose testing was due on {due.day} {due:%b %Y}.")]
    assert [actions.remind_readers(version, actor=by(author)) for _ in range(2)] == [1, 0]
    assert post() == [(member.email.split("-")[0], please)]


def test_mail_that_was_not_taken_is_tried_again(cast, post, monkeypatch):
    def down(*args):
        raise SMTPServerDisconnected

    approver = cast.approver
    actions.submit_version(draft(cast.department, plain()), actor=by(cast.author))
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "send_mail", down)
        assert post() == []
    assert post() == [
        (approver.first_name.lower(), "Ada Alder-Author asks you to review 1.1 Hose testing, version 1.")
    ]


def pages_of(version):
    return [
        *(reverse(f"sops:{name}") for name in ("library", "mutual-aid", "reading")),
        reverse("sops:library") + "?q=alert",
        *(url(name, version) for name in ("version", "compare", "readers")),
        "/admin/",
        *(reverse(f"admin:sops_{model}_changelist") for model in ("procedure", "version")),
        reverse("admin:sops_procedure_change", args=[version.procedure_id]),
        *(admin_url(page, version) for page in ("change", "history")),
        "/api/v1/versions/",
        "/api/v1/procedures/",
    ]


def test_hostile_words_stay_words_on_every_page(cast, client_of):
    spec = examples.load("mlfd")
    signal = replace(spec.signals[0], name=HOSTILE)
    text = f"## {HOSTILE}\n\n<img src=x onerror=alert(1)> [x](javascript:alert(1)) ![y](https://example.test/y.png)"
    rules = replace(spec.rules, evacuation_checklist=(Item("a", HOSTILE),))
    put_in_force(cast.department, replace(spec, number=HOSTILE[:30].strip()))
    hostile = replace(
        spec,
        number=HOSTILE[:30].strip(),
        title=HOSTILE,
        category=HOSTILE,
        related=(HOSTILE,),
        text=text,
        signals=(signal,),
        rules=rules,
    )
    version = put_in_force(cast.department, hostile)
    revision = actions.attach_file(
        actions.open_revision(version, actor=SYSTEM, reason=HOSTILE),
        HOSTILE.replace("/", ""),
        b"<script>",
        actor=SYSTEM,
    )
    editors = [admin_url(page, revision) for page in ("change", "text", "signals", "rules", "attachments")]
    client = client_of(cast.author)

    for address in [*pages_of(version)[:-2], *editors, admin_url("signal", revision, "evacuate")]:
        page = client.get(address)
        assert page.status_code == 200
        assert not any(
            bad in page.text
            for bad in ("<script>", "<img src=x", 'href="javascript', 'example.test/y.png" alt')
        ), address
    download = client.get(url("attachment", revision, revision.content.attachments[0].sha256))
    assert (download["Content-Type"], download["Content-Disposition"][:11]) == (
        "application/octet-stream",
        "attachment;",
    )


def test_pages_take_the_same_queries_however_large_the_library(cast, client_of):
    def grow(step):
        department = DepartmentFactory(commission=cast.commission)
        reader = person(f"Reader {step}", department, Role.MEMBER)
        put_in_force(department, "mlfd")
        actions.acknowledge_version(
            put_in_force(cast.commission, plain(f"9.{step}", text="An alert.")), actor=by(reader)
        )
        draft(cast.commission, plain(f"9.{step}"))
        return put_in_force(cast.commission, replace(examples.load("gloucester"), text=f"Edition {step}."))

    def counts(version):
        numbers = []
        for address in pages_of(version):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            numbers.append(len(queries))
        return numbers

    client = client_of(cast.commission_author)
    version = [grow(step) for step in range(2)][-1]
    counts(version)
    small = counts(version)
    assert counts([grow(step) for step in range(2, 6)][-1]) == small
