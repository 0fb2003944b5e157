import sqlite3
import threading
from contextlib import closing, nullcontext

import pytest
from django.db import OperationalError, connection, transaction
from django.db.models import F

from incidents.models import Worker

pytestmark = pytest.mark.only_on("sqlite")


@pytest.fixture
def holder(transactional_db):
    Worker.objects.create(name="one", stamp=[])
    options = {"isolation_level": None, "check_same_thread": False}
    with closing(sqlite3.connect(connection.settings_dict["NAME"], **options)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield other


@pytest.mark.parametrize("within", [transaction.atomic, nullcontext])
def test_a_write_waits_for_the_lock_and_happens_once(holder, within):
    threading.Timer(0.2, holder.rollback).start()
    with within():
        Worker.objects.update(beats=F("beats") + 1)
    assert Worker.objects.get().beats == 1


def test_the_wait_ends_at_the_timeout(holder, monkeypatch):
    monkeypatch.setitem(connection.settings_dict["OPTIONS"], "timeout", 0.1)
    with pytest.raises(OperationalError, match="locked"):
        Worker.objects.update(beats=1)
