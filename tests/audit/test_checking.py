import io
import json
import shutil
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.audit import alarms, copies, keys, patrol, seals, signing, trail
from evacportal.audit.hashing import canonical, event_hash
from evacportal.audit.models import Alarm, Chain, Event, RetiredKey, Seal
from incidents.models import Incident
from tests.audit.guards_off import guards_off

STRANGER = signing.Key("somebody else's secret")


@pytest.fixture
def grow(django_capture_on_commit_callbacks):
    def grow(chain, events=3):
        with django_capture_on_commit_callbacks(execute=True):
            for _ in range(events):
                trail.append(chain.pk, SYSTEM, "thing.done", "It was done.")
            seals.seal_what_has_moved()
        chain.refresh_from_db()

    return grow


@pytest.fixture
def chain(cast, grow):
    """Six events, sealed at the third and the sixth."""
    chain = Chain.objects.create(kind="incident", agency=cast.department)
    Incident.objects.create(department=cast.department, chain=chain, opened_at="2026-01-01T00:00Z")
    grow(chain)
    grow(chain)
    return chain


def checktrail():
    call_command("checktrail", stdout=(out := io.StringIO()))
    return out.getvalue()


def move_head(chain):
    last = chain.events.last()
    Chain.objects.filter(pk=chain.pk).update(head_seq=last.seq, head_hash=last.hash)


def edit(chain):
    chain.events.filter(seq=5).update(summary="Nothing")


def drop(chain):
    chain.events.filter(seq=2).delete()


def cut(chain):
    chain.events.filter(seq__gt=3).delete()
    chain.seals.filter(seq__gt=3).delete()
    move_head(chain)


def rewrite(chain):
    edit(chain)
    prev = chain.events.get(seq=4).hash
    for event in chain.events.filter(seq__gte=5):
        event.prev = prev
        event.hash = prev = event_hash(event.as_record(chain.uid))
        event.save()
    chain.seals.all().delete()
    move_head(chain)


def slip_in(chain):
    event = chain.events.last()
    event.pk, event.seq = None, 7
    event.save()


def delete_incident(chain):
    Incident.objects.all().delete()


def delete_everything(chain):
    for model in (Incident, Seal, Event, Chain):
        model.objects.all().delete()


def forge_seal(chain):
    line = replace(copies.read(str(chain.uid))[0], reason="export").line
    Seal.objects.create(chain=chain, seq=3, line=line)


def seal_with_another_key(chain):
    Seal.objects.create(chain=chain, seq=3, line=copies.read(str(chain.uid))[0].signed_by(STRANGER).line)
    RetiredKey.objects.create(
        public=STRANGER.public,
        successor=keys.current().public,
        signature=STRANGER.sign(signing.RETIREMENT, STRANGER.public.encode()),
        retired_at="2026-01-01T00:00Z",
    )


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (edit, "event 5 was changed"),
        (drop, "event 2 is missing"),
        (cut, "tail was cut: event 4"),
        (rewrite, "rewritten somewhere from event 4 to event 6"),
        (slip_in, "event 7 was added"),
        (delete_incident, "its incident was deleted"),
        (delete_everything, "whole trail is gone. It had 6 events"),
        (forge_seal, "forged"),
        (seal_with_another_key, "unknown key"),
    ],
)
def test_tampering_shows_in_the_command_and_raises_an_alarm(chain, cast, tamper, words):
    with guards_off():
        tamper(chain)
    with pytest.raises(CommandError, match=words):
        checktrail()
    patrol.run_round(seconds=600)
    assert words in Alarm.objects.get(agency=cast.department).message


def test_an_intact_record_raises_nothing_and_only_a_head_that_moved_is_sealed(chain):
    assert "intact: 1 trails, 6 events, 2 seals" in checktrail()
    assert patrol.run_round(seconds=600).breaks == []
    assert (seals.seal_what_has_moved(), Alarm.objects.count()) == (0, 0)


def test_a_cleared_alarm_is_not_raised_again_for_the_same_break(chain, cast):
    with guards_off():
        edit(chain)
    patrol.run_round(seconds=600)
    alarms.clear_alarm(cast.department.pk, Alarm.objects.get().key)
    assert patrol.run_round(seconds=600).breaks
    assert not Alarm.objects.filter(cleared_at=None)


def test_each_round_goes_on_from_where_the_last_ended(chain, settings):
    before = copies.SHARDS[copies.SHARDS.index(chain.uid.hex[:2]) - 2]
    (settings.DATA_DIR / "trail-checked-through").write_text(before)
    assert [patrol.run_round(seconds=0).events for _ in range(3)] == [0, 6, 0]


def test_lost_and_torn_copies_are_made_again(chain, grow):
    shutil.rmtree(copies.folder())
    assert "2 seals have no copy" in checktrail()
    patrol.run_round(seconds=600)
    (path,) = copies.folder().iterdir()
    path.write_bytes(path.read_bytes()[:-40])
    grow(chain)
    assert patrol.run_round(seconds=600).breaks == []
    assert sorted(seal.seq for seal in copies.read(str(chain.uid))) == [3, 6, 9]


def test_a_seal_that_is_rolled_back_leaves_no_copy(chain, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True), transaction.atomic():
        trail.append(chain.pk, SYSTEM, "thing.done", "It was done.")
        seals.seal_what_has_moved()
        transaction.set_rollback(True)
    assert "intact" in checktrail()


def test_a_folder_that_cannot_be_written_stops_no_sealing_and_raises_an_alarm(chain, grow):
    shutil.rmtree(copies.folder())
    copies.folder().write_text("in the way")
    grow(chain)
    patrol.run_round(seconds=600)
    assert (chain.seals.count(), Alarm.objects.get().key) == (3, "seals-uncopied")
    copies.folder().unlink()
    patrol.run_round(seconds=600)
    assert Alarm.objects.get().cleared_at


def test_a_dropped_trigger_is_a_fault(chain):
    where = " ON audit_event" if connection.vendor == "postgresql" else ""
    connection.cursor().execute(f"DROP TRIGGER audit_event_delete_guard{where}")
    with pytest.raises(CommandError, match="audit_event_delete_guard"):
        checktrail()
    patrol.run_round(seconds=0)
    assert Alarm.objects.get().key == "trail-unguarded"


def test_seals_stay_valid_across_rotations_even_on_a_host_with_no_copies(chain, grow, cast):
    used = [keys.current().public]
    for _ in range(2):
        call_command("rotatekey", stdout=io.StringIO())
        grow(chain)
        used.append(keys.current().public)
    assert len(set(used)) == 3
    assert {seal.key for seal in copies.read(str(chain.uid))} == set(used)
    shutil.rmtree(copies.folder())
    assert "intact" in checktrail()
    assert keys.path().stat().st_mode & 0o777 == 0o600
    rotated = Event.objects.filter(chain__agency=cast.commission, kind="key.rotated").last()
    assert rotated.data == {"before": signing.fingerprint(used[1]), "after": signing.fingerprint(used[2])}


def test_a_lost_key_does_not_condemn_the_seals_that_it_made(chain, grow):
    keys.path().unlink()
    grow(chain)
    assert "intact" in checktrail()


def test_an_agency_reads_its_own_trail_and_no_other(cast, client_of, chain):
    for agency in (cast.commission, cast.department, cast.neighbour):
        trail.record(agency.pk, SYSTEM, "unit.added", f"Something at {agency}.")
    client = client_of(cast.safety_officer)
    events = client.get("/api/v1/agency-events/?kind=unit.").json()["results"]
    assert [(event["agency"], event["summary"]) for event in events] == [
        ("alder", "Something at Alder Fire.")
    ]
    assert "Something at Alder Fire." in client.get("/review/agency-trail/?q=something").text
    assert "No event has those words" in client.get("/review/agency-trail/?q=Birch").text
    assert client.get("/review/agency-trail/?agency=birch").status_code == 404
    assert "Birch Fire." in client_of(cast.commission_author).get("/review/agency-trail/?agency=birch").text


def test_a_line_is_the_canonical_record_even_of_a_row_that_was_respelled_or_changed(cast):
    data = {"b": [1e-7, None], "a": "“\n”"}
    for actor in (SYSTEM, Actor.person(cast.author)):
        trail.record(cast.department.pk, actor, "a.done", 'Åsa’s "first" \\ 🚒.', data)
    for event in Event.objects.all():
        uid = event.chain.uid
        line = canonical(event.as_record(uid))
        assert event._as_stored(uid) == event.as_line(uid) == line
        event.payload = json.dumps(data, indent=1)
        assert (event.as_line(uid), event.is_whole(uid)) == (line, True)
        event.summary = "Other words."
        assert (event.as_line(uid), event.is_whole(uid)) == (canonical(event.as_record(uid)), False)
