"""Admin's forms, posted as a browser would post them."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from evacportal.agencies.access import SYSTEM
from sops import actions, examples
from sops.models import Procedure, Version
from sops.signals import audio
from sops.signals.spec import Item, ParOrder, Purpose, ToneShape
from tests.sops.library.helpers import admin_url, as_sent, by, named, plain, wav
from tests.sops.support import approved, draft, put_in_force

START = "admin:sops_procedure_add"


@pytest.fixture
def author(cast, client_of):
    client = client_of(cast.author)
    client.default_format = "multipart"
    return client


def edit(client, url, **changes):
    typed = {name.replace("__", "-"): value for name, value in changes.items()}
    return client.post(url, as_sent(client.get(url)) | typed)


def saved(version):
    return Version.objects.get(pk=version.pk).spec


@pytest.mark.parametrize("slug", examples.SLUGS)
def test_saving_every_form_untouched_keeps_the_hash_and_the_approval(cast, author, slug):
    version = approved(draft(cast.department, slug))
    pages = [("text", ""), ("rules", ""), *(("signal", signal.key) for signal in version.spec.signals)]
    for page, key in pages:
        assert edit(author, admin_url(page, version, key)).status_code == 302
    assert saved(version) == examples.load(slug)
    assert Version.objects.get().status == "approved"


def test_a_procedure_starts_blank_or_from_an_example(cast, author):
    start = {"agency": cast.department.pk, "source": "blank"}
    assert author.post(reverse(START), start).context["form"].errors.keys() == {"number", "title"}
    author.post(reverse(START), start | {"number": "007", "title": "No"})
    author.post(reverse(START), start | {"source": "example", "example": "mlfd", "number": "8"})
    assert [v.spec for v in Version.objects.order_by("pk")] == [
        plain("007", "No", ""),
        replace(examples.load("mlfd"), number="8"),
    ]
    assert (
        author.post(
            reverse(START), start | {"agency": cast.commission.pk, "number": "9", "title": "x"}
        ).status_code
        == 400
    )


def test_a_refused_upload_says_why_and_that_the_file_must_be_chosen_again(cast, author):
    draft(cast.department, plain())
    upload = {"agency": cast.department.pk, "source": "file", "file": named("hose.txt", b"SOP 1.1")}
    page = author.post(reverse(START), upload).text
    assert "That number belongs to 1.1" in page
    assert "does not keep hose.txt" in page


def test_sections_are_reordered_removed_and_added(cast, author):
    version = draft(cast.department, plain(text="Lead.\n\n## One\n\n```\n## code\n```\n\n## Two\n\nb"))
    changes = {"sections__0__DELETE": "on", "sections__1__ORDER": 9, "sections__TOTAL_FORMS": 4}
    edit(author, admin_url("text", version), sections__3__heading="New", sections__3__ORDER=4, **changes)
    assert saved(version).text == "## Two\n\nb\n\n## New\n\n## One\n\n```\n## code\n```"


def test_a_stale_save_is_refused_keeps_the_typing_and_can_then_be_forced(cast, author):
    version = draft(cast.department, plain())
    url = admin_url("text", version)
    mine = as_sent(author.get(url)) | {"sections-0-body": "My long paragraph."}
    actions.save_draft(version, plain(text="Their words."), actor=SYSTEM, seen=version.content_hash)

    refusal = author.post(url, mine)
    assert (refusal.status_code, saved(version).text) == (409, "Their words.")
    assert "<del>Their words</del>" in refusal.text
    assert as_sent(refusal)["sections-0-body"] == "My long paragraph."
    author.post(url, as_sent(refusal))
    assert saved(version).text == "My long paragraph."


def test_a_save_does_not_silently_replace_another_authors_reason(cast, author):
    version = draft(cast.department, plain())
    url, theirs = admin_url("text", version), "Theirs:\r100% <new>\nlines"
    mine = as_sent(author.get(url)) | {"reason": "Mine."}
    actions.save_draft(version, plain(), actor=SYSTEM, seen=version.content_hash, reason=theirs)

    refusal = author.post(url, mine)
    version.refresh_from_db()
    assert (refusal.status_code, version.reason) == (409, theirs)
    assert "100% &lt;new&gt;" in refusal.text
    assert author.post(url, as_sent(refusal)).status_code == 302
    version.refresh_from_db()
    assert version.reason == "Mine."


def test_a_faulty_save_from_a_stale_page_does_not_launder_it(cast, author):
    version = draft(cast.department, plain())
    url = admin_url("text", version)
    mine = as_sent(author.get(url))
    actions.save_draft(version, plain(text="Their words."), actor=SYSTEM, seen=version.content_hash)
    again = as_sent(author.post(url, mine | {"title": ""}))
    assert author.post(url, again | {"title": "Mended"}).status_code == 409


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("horn_blasts", "3, -1", "from 0.1 to 120 s"),
        ("horn_gap", "3,5", "must be a number"),
        ("horn_cycles", "0", "whole number"),
        ("radio_plays", "99", "from 1 to 10"),
        ("steps-0-say", "Leave {adress}", "Did you mean {address}?"),
        ("steps-1-seconds", "", "A tone needs a length"),
        ("ordered_by", [], "required"),
        ("key", "repeat-horns", "used twice"),
    ],
)
def test_a_bad_value_is_refused_at_its_own_field(cast, author, field, value, message):
    version = draft(cast.department, "mabas-5")
    response = edit(author, admin_url("signal", version, "evacuate"), **{field: value})
    part = response.context["part"]
    errors = {
        form.add_prefix(name): text[0]
        for form in (part.form, *part.rows)
        for name, text in form.errors.items()
    }
    assert list(errors) == [field]
    assert message in errors[field]
    assert saved(version) == examples.load("mabas-5")


def test_marks_of_assumed_values_follow_their_step(cast, author):
    version = draft(cast.department, "mabas-5")
    edit(
        author,
        admin_url("signal", version, "evacuate"),
        steps__0__DELETE="on",
        horn=[],
        horn_starts="after_radio",
    )
    assert saved(version).signals[0].assumed == ("radio.steps.0.tone", "radio.steps.0.seconds", "radio.pause")


def test_the_preview_and_the_sound_follow_the_form_and_save_nothing(cast, author):
    version = draft(cast.department, plain())
    form = as_sent(author.get(admin_url("signal", version))) | {"radio": [], "horn_blasts": "2 4 s"}
    form["purpose"] = "evacuation"
    assert "2 blasts of 2 s and 4 s" in author.post(admin_url("signal_preview", version), form).text
    assert audio.seconds_of(author.post(admin_url("signal_sound", version), form).content) == 7
    assert "Blasts" in author.post(admin_url("signal_sound", version), form | {"horn_blasts": "x"}).text
    assert saved(version).signals == ()


def test_a_new_signal_has_no_meaning_and_no_words_until_they_are_chosen(cast, author):
    version = draft(cast.department, "queen-annes")
    url = admin_url("signal", version)
    assert as_sent(author.get(url))["steps-1-say"] == ""
    typed = {"name": "Back out", "steps__1__say": "Back out."}
    assert "Choose what this signal means" in edit(author, url, **typed).text
    assert len(saved(version).signals) == 1
    edit(author, url, purpose="evacuation", level="withdraw", every_minutes=5, **typed)
    added = saved(version).signals[1]
    assert (added.purpose, added.level, added.every_minutes) == ("evacuation", "withdraw", None)


def test_a_horn_is_typed_as_seconds_on_and_off(cast, author):
    version = draft(cast.department, "queen-annes")
    url = admin_url("signal", version, "evacuate")
    assert edit(author, url, horn_blasts="1 s on, then off").status_code == 400
    edit(author, url, horn_blasts="1 s on, 1 s off for 30 s")
    horn = saved(version).signals[0].horn
    assert (horn.blasts, horn.rest, horn.cycles) == ((1,), 1, 15)


def test_an_uploaded_wav_becomes_a_tone_and_a_voice(cast, author):
    version = draft(cast.department, plain())
    refusal = author.post(admin_url("recordings", version), {"file": named("a.wav", b"ID3 not a wav")})
    assert (refusal.status_code, "not a WAV file" in refusal.text) == (400, True)
    digest = author.post(admin_url("recordings", version), {"file": named("a.wav", wav())}).json()["sha256"]
    edit(author, admin_url("tone", version), name="Box Alert", shape="recording", recording=digest)
    url = admin_url("signal", version)
    voiced = {"purpose": "evacuation", "steps__1__recording": digest}
    assert "cannot fill a placeholder" in edit(author, url, **voiced).text
    edit(author, url, steps__0__tone="box-alert", steps__1__say="Get out.", **voiced)

    spec = saved(version)
    assert (spec.tones[0].shape, spec.tones[0].recording) == (ToneShape.RECORDING, digest)
    assert [(step.tone, step.recording) for step in spec.signals[0].radio.steps] == [
        ("box-alert", ""),
        ("", digest),
    ]
    seen = Version.objects.get().content_hash
    response = author.post(
        admin_url("signals", version), {"remove_tone": "box-alert", "seen": seen}, follow=True
    )
    assert "Evacuate uses that tone" in response.text


def test_rules_are_form_fields_and_unchanged_lines_keep_their_keys(cast, author):
    version = draft(cast.department, "mabas-5")
    changes = {"par_order": "hot_zone_first", "par_interval_minutes": "20", "radio_silence": "on"}
    edit(
        author,
        admin_url("rules", version),
        mayday_report_fields="Last known location\r\n\r\nAir left",
        **changes,
    )
    rules = saved(version).rules
    assert (rules.par.order, rules.par.interval_minutes) == (ParOrder.HOT_ZONE_FIRST, 20)
    assert rules.mayday.report_fields == (
        Item("location", "Last known location"),
        Item("air-left", "Air left"),
    )
    assert rules.radio_silence.starts_on == (Purpose.EVACUATION, Purpose.MAYDAY)


def test_no_admin_page_or_bulk_action_changes_what_was_issued(cast, author):
    version = approved(draft(cast.department, "mlfd"))
    pages = [
        admin_url("text", version),
        admin_url("rules", version),
        admin_url("signal", version, "evacuate"),
    ]
    forms = {
        url: as_sent(author.get(url)) | {"title": "Changed", "name": "Changed", "par": []} for url in pages
    }
    before = Version.objects.filter(pk=actions.issue_version(version, actor=SYSTEM).pk).values().get()

    for url, form in forms.items():
        assert author.post(url, form).status_code == 409
        assert author.get(url).url == admin_url("change", version)
    author.post(admin_url("signals", version), {"remove_signal": "evacuate", "seen": version.content_hash})
    author.post(admin_url("attachments", version), {"file": named("a.txt", b"a")})
    for step in ("discard", "submit", "issue"):
        assert author.post(admin_url("step", version), {"step": step}).status_code == 409
    for page in ("change", "delete"):
        assert author.post(admin_url(page, version), {"post": "yes"}).status_code == 403
    for action in ("delete_selected", "submit_selected"):
        author.post(
            reverse("admin:sops_version_changelist"),
            {"action": action, "_selected_action": version.pk, "post": "yes"},
        )
    assert Version.objects.values().get() == before


def test_a_bulk_action_reaches_only_the_drafts_that_the_person_administers(cast, author):
    mine, theirs = draft(cast.department, plain()), draft(cast.neighbour, plain())
    chosen = {"action": "submit_selected", "_selected_action": [mine.pk, theirs.pk]}
    author.post(reverse("admin:sops_version_changelist"), chosen)
    assert list(Version.objects.order_by("pk").values_list("state", flat=True)) == ["in_review", "draft"]


def test_filters_pickers_and_suggestions_name_no_other_agency(cast, author):
    for agency in (cast.neighbour, cast.elsewhere):
        put_in_force(agency, plain(title="Secret title", category="Secret category"))
    draft(cast.commission, plain(title="Secret county draft"))
    version = draft(cast.department, plain())
    lists = [reverse(f"admin:sops_{model}_changelist") for model in ("procedure", "version")]
    for url in (*lists, reverse(START), admin_url("text", version), "/admin/"):
        assert not any(word in author.get(url).text for word in ("Secret", "Birch", "Zephyr"))
    assert "Secret" not in author.get(lists[0], {"agency__id__exact": cast.neighbour.pk}).text


def test_history_comes_from_the_chain_and_tells_one_from_eleven(cast, author):
    versions = [draft(cast.department, plain(f"N{number}")) for number in range(12)]
    page = author.get(reverse("admin:sops_procedure_history", args=[versions[0].procedure_id]))
    assert [event.summary for event in page.context["events"]] == [
        "Started a draft of N0 Hose testing, version 1."
    ]


def test_a_new_version_copies_the_scheduled_one_and_opens_where_it_is_edited(cast, author):
    first = put_in_force(cast.department, plain())
    second = approved(draft(cast.department, plain(text="Next spring's.")))
    actions.issue_version(second, actor=SYSTEM, effective_on=timezone.localdate() + timedelta(days=9))
    page = author.get(reverse("admin:sops_procedure_change", args=[first.procedure_id]))
    assert admin_url("step", second) in page.text

    started = author.post(admin_url("step", second), {"step": "revise"})
    third = Version.objects.get(serial=3)
    assert (started.url, third.text) == (admin_url("text", third), "Next spring's.")
    again = author.post(admin_url("step", first), {"step": "revise"}, follow=True)
    assert "No new version was started: version 3 is open" in again.text


def test_admins_search_reads_what_is_in_force_until_its_end_and_no_discarded_draft(cast, author):
    version = put_in_force(cast.department, plain(text="Couplings."))
    actions.retire_version(
        version, actor=SYSTEM, text="x", effective_on=timezone.localdate() + timedelta(days=9)
    )
    actions.discard_draft(draft(cast.department, plain(text="Nozzles.")), actor=SYSTEM)
    url = reverse("admin:sops_procedure_changelist")
    assert [author.get(url, {"q": q}).context["cl"].result_count for q in ("coupling", "nozzle")] == [1, 0]


def test_whoever_issues_is_told_of_a_retirement_and_is_not_asked_to_approve_twice(cast, client_of):
    later = timezone.localdate() + timedelta(days=9)
    actions.retire_version(put_in_force(cast.department, plain()), actor=SYSTEM, text="x", effective_on=later)
    second, client = approved(draft(cast.department, plain(text="B"))), client_of(cast.approver)
    assert 'value="approve"' in client.get(admin_url("change", second)).text
    actions.approve_version(second, actor=by(cast.approver), seen=second.content_hash)
    page = client.get(admin_url("change", second)).text
    assert ("is to be retired at" in page, 'value="approve"' in page) == (True, False)


def test_a_refused_step_keeps_the_comment_and_settings_are_saved(cast, author):
    version = put_in_force(cast.department, plain())
    refusal = author.post(
        admin_url("step", version), {"step": "retire", "text": "My reason", "effective_on": "2001-01-01"}
    )
    assert (refusal.status_code, "My reason" in refusal.text) == (400, True)
    page = reverse("admin:sops_procedure_change", args=[version.procedure_id])
    assert "at most 120" in author.post(page, {"review_months": 500}).text
    author.post(page, {"review_months": 6, "review_on": "2031-02-03"})
    assert Procedure.objects.values_list("review_months", "review_on__year").get() == (6, 2031)


@pytest.mark.parametrize("query", ["category=%00", "q=%00", "agency__id__exact=x", "number=%00"])
def test_a_list_turns_away_a_filter_that_the_database_could_not_take(cast, author, query):
    for number in "12":
        draft(cast.department, plain(number, category=number))
    assert author.get(f"{reverse('admin:sops_procedure_changelist')}?{query}").status_code < 500


@pytest.mark.parametrize(("model", "query"), [("procedure", ""), ("procedure", "o=0"), ("version", "o=1")])
def test_a_list_counts_through_its_numbers(cast, author, model, query):
    in_order = ["2.9", "2.10", "10.1", "a-7", "A-0011", "b"]
    for number in sorted(in_order):
        draft(cast.department, plain(number, title=f"Title of {number}!"))
    page = author.get(f"{reverse(f'admin:sops_{model}_changelist')}?{query}").text
    assert sorted(in_order, key=lambda number: page.index(f"Title of {number}!")) == in_order
