import hashlib
import io
import json
import os
import random
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command

from evacportal.audit import keys, signing
from evacportal.audit.evidence import Tampered, Unreadable, layout, verify
from evacportal.audit.hashing import canonical, event_hash
from evacportal.audit.models import Chain, Event, Seal
from incidents.actions.accountability import add_note
from incidents.models import Clip
from incidents.review import actions
from tests.audit.guards_off import guards_off
from tests.review import second_verifier
from tests.review.support import evacuated, events_in, exported, members, zipped

STRANGER = signing.Key("somebody else's secret")
_made = {}


def ours():
    return signing.fingerprint(keys.current().public)


@pytest.fixture
def files(request):
    """One bundle serves every test that only tampers with it."""
    if not _made:
        scene = evacuated(request.getfixturevalue("cast"))
        add_note(scene.incident, 'Zoë 🚒 said "hash":"00", twice', actor=scene.actor)
        scene.close()
        actions.add_finding(scene.incident, "Late", actor=scene.officer, text="Très tard")
        actions.attach_file(scene.incident, "façade 1.jpg", b"a photograph", actor=scene.officer)
        _made.update(members(exported(scene)))
    return dict(_made)


@pytest.fixture(autouse=True)
def _database(db):
    pass


def with_events(files, events):
    return files | {"events.jsonl": "".join(f"{canonical(event)}\n" for event in events).encode()}


def rehashed(events, start):
    for place in range(start, len(events)):
        events[place] |= {"seq": place + 1, "prev": events[place - 1]["hash"]}
        events[place]["hash"] = event_hash(events[place])
    return events


def signed_anew(files, key):
    manifest, events = json.loads(files["manifest.json"]), events_in(files)
    files["hashes.txt"] = "".join(f"{event['hash']}\n" for event in events).encode()
    manifest |= {"key": key.public, "events": len(events), "head": events[-1]["hash"]}
    manifest["files"] = {
        name: {"sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}
        for name, content in files.items()
        if not name.startswith("manifest.")
    }
    content = json.dumps(manifest).encode()
    return files | {"manifest.json": content, "manifest.sig": key.sign(signing.MANIFEST, content).encode()}


def refusal(files, tmp_path, expected=()):
    path = zipped(files, tmp_path / "bundle.zip")
    with pytest.raises(Tampered) as caught:
        verify(path, expected)
    with pytest.raises(Exception):  # noqa: B017, PT011
        second_verifier.verify(path, ours())
    return caught.value.message


def test_a_bundle_holds_the_events_the_version_the_audio_the_review_and_the_seals(files, tmp_path):
    placed = next(event["data"] for event in events_in(files) if event["kind"] == "order.placed")
    document = files[f"procedures/{placed['content_hash']}.json"]
    assert hashlib.sha256(document).hexdigest() == placed["content_hash"]
    assert json.loads(document)["number"] == "2.12"
    for cue in placed["timeline"]["radio"]:
        assert hashlib.sha256(files[f"audio/{cue['clip']}.wav"]).hexdigest() == cue["clip"]
    assert [files[name] for name in files if name.endswith("-fa_ade_1.jpg")] == [b"a photograph"]
    records = [json.loads(files[name]) for name in files if name.startswith("review/")]
    assert {record.get("text") or record["name"] for record in records} == {"Très tard", "façade 1.jpg"}
    assert events_in(files)[-1]["kind"] == "export.made"

    path = zipped(files, tmp_path / "bundle.zip")
    found = verify(path, [ours()])
    assert (found.key, found.interim) == (ours(), False)
    assert found.events == second_verifier.verify(path, ours()) == len(events_in(files))


def test_it_verifies_however_it_is_zipped_again(files, tmp_path):
    backwards = dict(reversed(files.items())) | {"audio/": b""}
    in_a_folder = {f"Évidence 4/{name}": content for name, content in files.items()}
    from_windows = {name.replace("/", "\\"): content for name, content in files.items()}
    for packed in (backwards, in_a_folder, from_windows):
        assert verify(zipped(packed, tmp_path / "again.zip", zipfile.ZIP_STORED)).key == ours()


def edited(events):
    events[4]["summary"] = "Nothing happened."
    return events


@pytest.mark.parametrize(
    ("change", "first_bad"),
    [
        (edited, 5),
        (lambda events: rehashed(edited(events), 4), 5),
        (lambda events: rehashed(edited(events)[:5], 4) + events[5:], 5),
        (lambda events: events[:4] + events[5:], 5),
        (lambda events: rehashed(events[:4] + events[5:], 4), 5),
        (lambda events: [*events[:4], events[5], events[4], *events[6:]], 5),
        (lambda events: events[:5] + events[4:], 6),
        (lambda events: events[:7], 8),
        (lambda events: [], 1),
    ],
    ids=["edit", "rewrite", "rehash one", "drop", "drop and rehash", "swap", "double", "cut", "empty"],
)
def test_a_changed_trail_is_named_by_its_first_bad_event(files, tmp_path, change, first_bad):
    assert f"seq {first_bad}:" in refusal(with_events(files, change(events_in(files))), tmp_path)


def test_an_appended_event_is_named_even_when_it_is_well_chained(files, tmp_path):
    events = events_in(files)
    longer = rehashed([*events, dict(events[-1])], len(events))
    assert f"seq {len(longer)}: it was added" in refusal(with_events(files, longer), tmp_path)


def test_an_edit_is_found_among_lines_that_were_all_written_anew(files, tmp_path):
    respelled = "\r\n".join(json.dumps(event, ensure_ascii=False) for event in edited(events_in(files)))
    assert "seq 5:" in refusal(files | {"events.jsonl": respelled.encode("utf-8-sig")}, tmp_path)


def test_every_file_is_covered_by_the_signature(files, tmp_path):
    for name in files:
        refusal(files | {name: files[name][:-2] + b"0\n" + files[name][-2:]}, tmp_path)
        assert name in refusal({other: files[other] for other in files if other != name}, tmp_path)
    assert "extra.txt was added" in refusal(files | {"extra.txt": b"x"}, tmp_path)


def test_a_swapped_clip_names_the_event_that_cites_it(files, tmp_path):
    one, other = (name for name in files if name.startswith("audio/"))
    seq = next(event["seq"] for event in events_in(files) if event["kind"] == "order.placed")
    assert f"cited by event {seq}" in refusal(files | {one: files[other]}, tmp_path)
    assert f"seq {seq}: the file" in refusal(signed_anew(files | {one: files[other]}, STRANGER), tmp_path)


def test_signing_anew_does_not_get_past_the_seals(files, tmp_path):
    forged = signed_anew(with_events(files, rehashed(edited(events_in(files)), 4)), STRANGER)
    assert "rewritten" in refusal(forged, tmp_path)


def test_a_forgery_with_its_own_seals_is_told_only_by_its_key(files, tmp_path):
    events = rehashed(edited(events_in(files)), 4)
    seal = signing.Statement.parse(files["seals.jsonl"].splitlines()[-1])
    files["seals.jsonl"] = replace(seal, hash=events[-1]["hash"]).signed_by(STRANGER).line.encode()
    forged = signed_anew(with_events(files, events), STRANGER)
    assert verify(zipped(forged, tmp_path / "forged.zip")).key == signing.fingerprint(STRANGER.public)
    assert "not the one that you expected" in refusal(forged, tmp_path, [ours()])


def test_a_second_file_of_one_name_is_refused(files, tmp_path):
    with zipfile.ZipFile(zipped(files, tmp_path / "b.zip"), "a") as archive, pytest.warns(match="Duplicate"):
        archive.writestr("events.jsonl", files["events.jsonl"])
    with pytest.raises(Tampered, match="two files"):
        verify(tmp_path / "b.zip")


def test_what_is_not_a_bundle_gets_a_clear_refusal(files, tmp_path):
    whole = zipped(files, tmp_path / "whole.zip").read_bytes()
    for name, content in {"empty": b"", "text": b"hello", "half": whole[: len(whole) // 2]}.items():
        (tmp_path / name).write_bytes(content)
        with pytest.raises(Unreadable, match="damaged, or is not a ZIP"):
            verify(tmp_path / name)
    for path, words in [
        (tmp_path / "absent", "cannot be read"),
        (tmp_path, "cannot be read"),
        (zipped({"a.txt": b""}, tmp_path / "other.zip"), "not an evidence bundle"),
        (zipped(files, tmp_path / "bz.zip", zipfile.ZIP_BZIP2), "other than Deflate"),
        (zipped(files | {"manifest.json": bytes(9 * 2**20)}, tmp_path / "big.zip"), "too large"),
    ]:
        with pytest.raises(Unreadable, match=words):
            verify(path)


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_BYTES", 1000), ("MAX_FILES", 3), ("MAX_PIECE_BYTES", 200)]
)
def test_an_oversized_bundle_is_refused_unread(files, tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(layout, limit, value)
    with pytest.raises(Unreadable, match="limit"):
        verify(zipped(files, tmp_path / "b.zip"))


def test_no_damage_to_the_file_ends_in_a_traceback(files, tmp_path):
    whole, chance, refused = zipped(files, tmp_path / "b.zip").read_bytes(), random.Random(6), 0
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[chance.choice([chance.randrange(3000), -chance.randrange(1, 2500)])] ^= 1 << chance.randrange(
            8
        )
        (tmp_path / "b.zip").write_bytes(damaged)
        try:
            verify(tmp_path / "b.zip")
        except (Tampered, Unreadable):
            refused += 1
        else:  # The bit was a date or the like.
            assert members(bytes(damaged)) == files
    assert refused > 50


@pytest.mark.parametrize(
    "line", [b"[]", b"null", b'{"seq": 1}', b"[" * 100_000, b"\xff"], ids=lambda x: x[:4]
)
def test_nonsense_in_any_file_is_refused(files, tmp_path, line):
    for name in ("manifest.json", "manifest.sig", "events.jsonl", "seals.jsonl", "hashes.txt"):
        refusal(files | {name: line}, tmp_path)


def test_the_command_needs_no_database_and_leaves_nothing_behind(files, tmp_path):
    bundle = zipped(files, tmp_path / "b.zip")
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "evacportal.settings"}
    environment |= {"EVACPORTAL_DATA": str(tmp_path / "data"), "DATABASE_URL": "postgres:///absent"}
    program = [sys.executable, "-m", "evacportal", "verify", bundle]
    done = subprocess.run(program, env=environment, capture_output=True, text=True)
    assert (done.returncode, ours() in done.stdout) == (0, True), done.stderr
    assert list(tmp_path.iterdir()) == [bundle]


def test_the_command_takes_a_fingerprint_as_people_copy_it_and_tells_its_failures_apart(files, tmp_path):
    bundle, out = zipped(files, tmp_path / "b.zip"), io.StringIO()
    grouped = " ".join(ours()[at : at + 4] for at in range(0, 64, 4)).upper()
    call_command("verify", bundle, "--key", "0" * 64, "--key", grouped, stdout=out)
    assert "the key that you expected" in out.getvalue()
    for arguments, code in [((bundle, "--key", "0" * 64), 1), ((tmp_path / "absent",), 2)]:
        with pytest.raises(CommandError) as caught:
            call_command("verify", *arguments)
        assert caught.value.returncode == code


def test_an_open_incident_exports_as_interim(cast, tmp_path):
    assert verify(zipped(members(exported(evacuated(cast))), tmp_path / "b.zip")).interim


def test_a_database_cut_behind_its_seals_exports_a_bundle_that_fails(
    cast, tmp_path, django_capture_on_commit_callbacks
):
    scene = evacuated(cast)
    with django_capture_on_commit_callbacks(execute=True):
        scene.close()
    kept = scene.events()[-4]
    with guards_off():
        Event.objects.filter(chain=kept.chain_id, seq__gt=kept.seq).delete()
        Seal.objects.all().delete()
        Chain.objects.filter(pk=kept.chain_id).update(head_seq=kept.seq, head_hash=kept.hash)
    assert "is missing" in refusal(members(exported(scene)), tmp_path)


def test_a_clip_or_an_event_changed_in_the_database_exports_a_bundle_that_fails(cast, tmp_path):
    scene = evacuated(cast)
    Clip.objects.update(wav=b"RIFF")
    assert "missing or was swapped" in refusal(members(exported(scene)), tmp_path)
    with guards_off():
        Event.objects.filter(chain=scene.incident.chain_id, seq=2).update(payload="not JSON")
    assert "seq 2: it was changed" in refusal(members(exported(scene)), tmp_path)
