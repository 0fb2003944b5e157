import threading

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.audit import blobs, checking, guards, keys, seals, trail
from evacportal.audit.models import Chain, Event
from evacportal.audit.reading import events_of

CHANGES = [
    "UPDATE audit_event SET summary = 'Nothing'",
    "UPDATE audit_seal SET line = ''",
    "UPDATE audit_blob SET content = NULL",
    "UPDATE audit_retiredkey SET public = ''",
    "UPDATE audit_chain SET head_seq = 0",
    "UPDATE audit_chain SET head_hash = ''",
    "UPDATE audit_chain SET kind = 'incident'",
    *(f"DELETE FROM {table}" for table in guards.COLLISIONS),
]
ONLY = {
    "postgresql": [f"TRUNCATE {table} CASCADE" for table in (*guards.COLLISIONS, "agencies_agency")],
    "sqlite": [
        *(f"REPLACE INTO {name} SELECT * FROM {name}" for name in guards.COLLISIONS if name != "audit_blob"),
        "REPLACE INTO audit_blob SELECT sha256, x'00' FROM audit_blob",
        "REPLACE INTO audit_chain (uid, kind, agency_id, head_seq, head_hash)"
        " SELECT hex(randomblob(16)), kind, agency_id, 0, '' FROM audit_chain",
    ],
}


def record(agency, actor=SYSTEM):
    with transaction.atomic():
        return trail.record(agency.pk, actor, "thing.done", f"{actor.name} did it.")


def is_intact(chain_id):
    chain = Chain.objects.get(pk=chain_id)
    return not checking.check_chain(chain, events_of(chain.pk, chain.head_seq), checking.seals_of(chain))


def test_the_database_refuses_every_change_to_the_record(cast):
    seals.seal([record(cast.department).chain], "periodic")
    assert blobs.store(b"a file") == blobs.store(b"a file")
    keys.replace()
    connection.check_constraints()
    for statement in CHANGES + ONLY[connection.vendor]:
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement)


@pytest.mark.django_db(transaction=True)
def test_the_guards_come_back_after_a_migration_that_rebuilds_the_table(cast):
    record(cast.department)
    with connection.schema_editor() as editor:
        if connection.vendor == "sqlite":
            editor._remake_table(Event)
        else:
            editor.execute("DROP TRIGGER audit_event_update_guard ON audit_event")
    assert "audit_event_update_guard" in guards.missing()
    call_command("migrate", verbosity=0)
    assert guards.missing() == []
    with pytest.raises(IntegrityError, match="append-only"):
        Event.objects.update(summary="Nothing")


@pytest.mark.django_db(transaction=True)
def test_writers_and_sealers_at_once_never_fork_a_chain(cast):
    chain, start = record(cast.department).chain_id, threading.Barrier(5)

    def repeat(work):
        start.wait()
        try:
            for _ in range(10):
                work()
        finally:
            connection.close()

    verdicts = []
    jobs = [lambda: record(cast.department)] * 3 + [
        seals.seal_what_has_moved,
        lambda: verdicts.append(is_intact(chain)),
    ]
    threads = [threading.Thread(target=repeat, args=[job]) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [event.seq for event in Event.objects.filter(chain=chain)] == list(range(1, 32))
    assert verdicts == [True] * 10
    assert is_intact(chain)


def test_renaming_or_removing_a_user_changes_no_history(cast):
    event = record(cast.department, Actor.person(cast.dispatcher))
    cast.dispatcher.first_name = "Someone else"
    cast.dispatcher.save()
    cast.dispatcher.delete()
    assert Event.objects.get(pk=event.pk).actor == "Dee Alder-Dispatcher"
    assert is_intact(event.chain_id)
