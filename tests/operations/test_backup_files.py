"""Backups that cannot be made, and files that must not be restored."""

import io
import json
import zipfile

import pytest
from django.utils import timezone

from evacportal.common.errors import Conflict, Invalid, Refusal
from evacportal.operations import keys
from evacportal.operations.backups import archive, backup
from evacportal.operations.backups.restore import restore
from evacportal.operations.models import Installation


def written(members):
    file = io.BytesIO()
    with archive.Writer(file, timezone.now()) as writer:
        for name, content in members.items():
            writer.add(name, io.BytesIO(content))
    return file.getvalue()


def edited(original, changes):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(original)) as source, zipfile.ZipFile(file, "w") as target:
        for name, content in ({name: source.read(name) for name in source.namelist()} | changes).items():
            if content is not None:
                target.writestr(name, content)
    return file.getvalue()


MEMBERS = {archive.SQLITE: b"a database", "keys/device-key": b"a key"}
WHOLE = written(MEMBERS)
FROM_THE_FUTURE = json.dumps({"evacportal_backup": 2, "release": "9.0"})
REFUSED = {
    "not a zip": (b"", "not an intact"),
    "cut short": (WHOLE[:-40], "not an intact"),
    "no manifest": (edited(WHOLE, {archive.MANIFEST: None}), "not an intact"),
    "another manifest": (edited(WHOLE, {archive.MANIFEST: "[]"}), "not an intact"),
    "a member lost": (edited(WHOLE, {"keys/device-key": None}), "keys/device-key"),
    "a member changed": (edited(WHOLE, {archive.SQLITE: "another"}), "evacportal.sqlite3 has changed"),
    "no database": (written({"keys/device-key": b"a key"}), "no database"),
    "a path outside": (written(MEMBERS | {"keys/../../../escaped": b""}), "does not belong"),
    "a later format": (edited(WHOLE, {archive.MANIFEST: FROM_THE_FUTURE}), "evacportal 9.0 made this"),
    "of PostgreSQL": (written({archive.POSTGRESQL: b""}), "set DATABASE_URL"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_file_that_cannot_be_restored_is_named_and_leaves_nothing(tmp_path, monkeypatch, case):
    content, named = REFUSED[case]
    monkeypatch.delenv("DATABASE_URL", raising=False)
    (tmp_path / "backup.zip").write_bytes(content)

    with pytest.raises(Invalid, match=named):
        restore(tmp_path / "backup.zip", tmp_path / "data")

    assert {path.name for path in tmp_path.rglob("*")} == {"backup.zip", "data", "running.lock"}


def test_a_key_in_the_environment_may_not_shadow_the_backups(tmp_path, monkeypatch):
    (tmp_path / "backup.zip").write_bytes(WHOLE)
    monkeypatch.setenv("EVACPORTAL_DEVICE_KEY", "another key")
    with pytest.raises(Conflict, match="EVACPORTAL_DEVICE_KEY is not the key in this backup"):
        restore(tmp_path / "backup.zip", tmp_path / "data")


@pytest.mark.django_db(transaction=True)
def test_a_backup_replaces_nothing_and_one_that_fails_leaves_nothing(tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    Installation.objects.create(demo=False, key_fingerprints=keys.fingerprints())
    (tmp_path / "earlier.zip").touch()
    with pytest.raises(Conflict, match="replaces nothing"):
        backup.make(tmp_path / "earlier.zip")
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        with pytest.raises(Refusal, match="No space left"):
            backup.make(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["earlier.zip"]
    assert Installation.objects.get().backed_up_at is None

    assert backup.make(tmp_path).parent == tmp_path
    assert Installation.objects.get().backed_up_at


def test_a_host_with_the_wrong_keys_makes_no_backup(db, tmp_path):
    Installation.objects.create(demo=False, key_fingerprints={"device-key": "another"})
    with pytest.raises(Refusal, match="could not be restored"):
        backup.make(tmp_path)
