import socket
import ssl
import threading
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from standardwebhooks import Webhook as Verifier
from standardwebhooks import WebhookVerificationError

from evacportal.agencies.access import SYSTEM
from evacportal.audit import trail
from evacportal.audit.models import Alarm, Event
from evacportal.common.errors import Invalid
from incidents.actions import open_incident
from incidents.cad.models import Cursor, Delivery, Webhook
from incidents.cad.webhooks import actions, collecting, content, sending, wire


def subscribe(agency, receiver, **settings):
    return actions.create_webhook(agency, actor=SYSTEM, **{"name": "CAD", "url": receiver.url, **settings})


def happen(incident, summary="PAR complete.", kind="par.completed", **options):
    with transaction.atomic():
        return trail.append(incident.chain_id, SYSTEM, kind, summary, **options)


def relay():
    collecting.collect()
    for webhook in Webhook.objects.all():
        sending.drain(webhook.pk)


@pytest.fixture
def incident(cast):
    return open_incident(cast.department, "12 Elm", actor=SYSTEM)


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


def test_a_message_is_signed_and_carries_a_comment_in_the_departments_zone(cast, cad, receiver, client_of):
    body = {"agency": "alder", "name": "CAD", "url": receiver.url}
    made = client_of(cast.author).post("/api/v1/webhooks/", body).json()
    cad.send(address="12 Elm", drill=True)
    happen(cad.incident, "PAR “one” complete.", at=datetime(2025, 7, 4, 1, 2, 3, tzinfo=UTC))
    relay()
    relay()

    [(path, headers, raw)] = receiver.requests
    message = Verifier(made["secret"]).verify(raw, headers)
    assert (path, message["type"], message["data"]["cad_number"]) == ("/hook", "par.completed", "F-1")
    assert message["data"]["comment"] == 'DRILL 2025-07-03 21:02:03 EDT PAR "one" complete.'
    [logged] = client_of(cast.author).get("/api/v1/webhook-deliveries/?state=delivered").json()["results"]
    assert (logged["message_id"], logged["attempts"][0]["status"]) == (headers["webhook-id"], 204)
    stored = [*Webhook.objects.values_list(), *Event.objects.values_list()]
    assert made["secret"][6:] not in str(stored) + client_of(cast.author).get("/api/v1/webhooks/").text


def test_a_comment_is_one_short_line():
    line = content.comment_line("a\nb " * 200, datetime(2025, 1, 1, tzinfo=UTC), UTC)
    assert (len(line), "\n" in line, line[-3:]) == (content.LONGEST_COMMENT, False, "...")


def test_a_webhook_hears_only_its_own_agencys_chosen_events_since_it_was_enabled(cast, incident, listen):
    own, county, stranger = listen(), listen(), listen()
    subscribe(cast.elsewhere, stranger)
    happen(incident, "before")
    webhook, _ = subscribe(cast.department, own, drills=False)
    subscribe(cast.commission, county)
    happen(incident, "not chosen", "incident.closed")
    happen(open_incident(cast.neighbour, "1 Birch", actor=SYSTEM), "neighbour")
    happen(open_incident(cast.department, "Tower", drill="live", actor=SYSTEM), "drill")
    actions.update_webhook(webhook, enabled=False, actor=SYSTEM)
    happen(incident, "while off")
    actions.update_webhook(webhook, enabled=True, actor=SYSTEM)
    happen(incident, "ours")
    relay()

    heard = [[message["data"]["summary"] for message in one.messages] for one in (own, county, stranger)]
    assert heard == [["ours"], ["neighbour", "drill", "while off", "ours"], []]


def test_a_long_outage_of_the_workers_loses_nothing_and_idling_only_reads(
    cast, incident, receiver, monkeypatch
):
    monkeypatch.setattr(collecting, "BATCH", 4)
    subscribe(cast.department, receiver)
    for number in range(10):
        happen(incident, str(number))
    relay()
    assert [message["data"]["summary"] for message in receiver.messages] == list("0123456789")
    with CaptureQueriesContext(connection) as queries:
        collecting.collect()
        assert sending.send_due() == []
    assert [query["sql"].split()[0] for query in queries] == ["SELECT"] * 4


@pytest.mark.django_db(transaction=True)
@pytest.mark.only_on("postgresql")  # SQLite commits in order.
def test_an_event_that_commits_after_a_later_one_is_still_sent(cast, incident, receiver):
    other = open_incident(cast.department, "14 Elm", actor=SYSTEM)
    subscribe(cast.department, receiver)
    written, commit = threading.Event(), threading.Event()

    def slow_writer():
        with transaction.atomic():
            happen(other, "slow")
            written.set()
            commit.wait(60)
        connection.close()

    thread = threading.Thread(target=slow_writer)
    thread.start()
    written.wait(60)
    happen(incident, "quick")
    relay()
    commit.set()
    thread.join()
    relay()
    assert [message["data"]["summary"] for message in receiver.messages] == ["quick", "slow"]
    assert Cursor.objects.get().gaps == []


def test_ids_that_never_appear_are_forgotten_after_one_last_look(cast, incident, receiver, clock):
    subscribe(cast.department, receiver)
    late = happen(incident, "late")
    Cursor.objects.update(last_id=late.pk + 5, gaps=[[late.pk, late.pk + 3, timezone.now().timestamp()]])
    clock.shift(timedelta(days=1))
    relay()
    assert (len(receiver.requests), Cursor.objects.get().gaps) == (1, [])


def test_a_failing_webhook_backs_off_raises_an_alarm_and_recovers(cast, incident, receiver, clock):
    subscribe(cast.department, receiver)
    receiver.status = 503
    happen(incident, "first")
    pauses = []
    for _ in range(5):
        assert not Alarm.objects.exists()
        clock.shift(pauses[-1] if pauses else 0)
        relay()
        relay()
        pauses.append(round((Delivery.objects.get().due_at - timezone.now()).total_seconds()))
    assert pauses == [5, 15, 40, 60, 180]
    assert len({headers["webhook-id"] for _, headers, _ in receiver.requests}) == 1
    assert "It answered 503" in Alarm.objects.get(cleared_at=None).message

    receiver.status = 200
    happen(incident, "second")
    relay()
    assert [message["data"]["summary"] for message in receiver.messages[5:]] == ["second", "first"]
    assert not Alarm.objects.filter(cleared_at=None).exists()


def test_a_delivery_is_given_up_after_days_and_can_be_sent_again(cast, incident, receiver, clock, client_of):
    subscribe(cast.department, receiver)
    receiver.status, receiver.extra = 429, {"Retry-After": "120"}
    happen(incident)
    relay()
    assert Delivery.objects.get().due_at == timezone.now() + timedelta(seconds=120)
    for _ in range(6):
        clock.shift(timedelta(days=1))
        relay()
    delivery = Delivery.objects.get()
    assert (delivery.state, len(receiver.requests)) == ("failed", 5)

    receiver.status = 200
    client_of(cast.author).post(f"/api/v1/webhook-deliveries/{delivery.pk}/resend/")
    relay()
    assert Delivery.objects.get().state == "delivered"
    clock.shift(timedelta(days=91))
    sending.forget_old()
    assert not Delivery.objects.exists()


def test_a_delivery_whose_worker_died_is_sent_by_the_next(cast, incident, receiver, clock, monkeypatch):
    subscribe(cast.department, receiver)
    happen(incident)
    with monkeypatch.context() as patch:
        patch.setattr(wire, "post", lambda *args: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            relay()
    relay()
    assert receiver.requests == []
    clock.shift(sending.CLAIM)
    relay()
    assert Delivery.objects.get().state == "delivered"


@pytest.mark.django_db(transaction=True)
def test_a_hung_receiver_delays_no_other(cast, incident, listen):
    hung, sound = listen(), listen()
    hung.answering.clear()
    subscribe(cast.department, hung, name="Hung")
    webhook, _ = subscribe(cast.department, sound)
    threads = []
    for count in (1, 2):
        happen(incident)
        collecting.collect()
        threads += sending.send_due()
        next(thread for thread in threads[::-1] if thread.name == f"webhook-{webhook.pk}").join()
        assert len(sound.requests) == count
    assert len(hung.requests) <= 1
    hung.answering.set()
    for thread in threads:
        thread.join()
    assert Delivery.objects.filter(state="delivered").count() == 4


def test_a_receiver_that_never_answers_is_given_only_so_long(receiver, monkeypatch):
    monkeypatch.setattr(wire, "PATIENCE_SECONDS", 0.2)
    receiver.answering.clear()
    assert wire.post(receiver.url, "msg_1", "{}", ["whsec_AAAA"]).detail == "No answer within 0.2 s."


def test_after_rotation_both_secrets_verify_for_a_day(cast, incident, receiver, clock, client_of):
    webhook, old = subscribe(cast.department, receiver)
    new = client_of(cast.author).post(f"/api/v1/webhooks/{webhook.pk}/rotate/").json()["secret"]

    def verifies(secret):
        actions.send_test(webhook, actor=SYSTEM)
        relay()
        _, headers, body = receiver.requests[-1]
        try:
            return bool(Verifier(secret).verify(body, headers))
        except WebhookVerificationError:
            return False

    assert (verifies(old), verifies(new)) == (True, True)
    clock.shift(timedelta(hours=25))
    assert (verifies(old), verifies(new)) == (False, True)
    actions.rotate_secret(webhook, keep_old=False, actor=SYSTEM)
    assert not verifies(new)


def test_a_secret_under_another_key_is_reported_and_a_new_one_mends_it(cast, receiver, settings):
    delivery = actions.send_test(subscribe(cast.department, receiver)[0], actor=SYSTEM)
    settings.DEVICE_KEY = "another"
    relay()
    delivery.refresh_from_db()
    assert "Make a new one" in delivery.attempts[0]["detail"]
    secret = actions.rotate_secret(delivery.webhook, actor=SYSTEM)
    actions.resend(delivery, actor=SYSTEM)
    relay()
    [(_, headers, body)] = receiver.requests
    assert Verifier(secret).verify(body, headers)["type"] == "webhook.test"


@pytest.mark.parametrize(
    ("url", "why"),
    [
        ("http://169.254.1.1/", "never allowed"),
        ("http://[::ffff:169.254.1.1]/", "never allowed"),
        ("https://192.0.2.1/", "outside the networks"),
        ("http://2130706433/", "four numbers"),
        ("http://me:secret@127.0.0.1/", "user name"),
        ("ftp://127.0.0.1/", "full URL"),
        ("http://127.0.0.1:99999/", "full URL"),
        ("http://127.0.0.1/a b", "full URL"),
        ("http://[::1/", "full URL"),
        ("127.0.0.1", "full URL"),
    ],
)
def test_the_guard_refuses_without_opening_a_socket(url, why, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)
    with pytest.raises(Invalid, match=why) as refusal:
        wire.checked_address(url)
    assert list(refusal.value.fields) == ["url"]


def test_the_guard_is_asked_on_saving_and_again_on_connecting(cast, incident, receiver, settings):
    webhook, _ = subscribe(cast.department, receiver)
    settings.WEBHOOK_NETWORKS = []
    happen(incident)
    relay()
    assert receiver.requests == []
    assert "outside the networks" in Delivery.objects.get().attempts[0]["detail"]
    with pytest.raises(Invalid, match="outside the networks"):
        subscribe(cast.department, receiver, name="Second")
    with pytest.raises(Invalid, match="outside the networks"):
        actions.update_webhook(webhook, url=f"{receiver.url}2", actor=SYSTEM)
    actions.update_webhook(webhook, enabled=False, actor=SYSTEM)


def test_neither_a_redirect_nor_a_proxy_takes_a_message_elsewhere(receiver, listen, monkeypatch):
    elsewhere = listen()
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{elsewhere.server_port}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    receiver.status, receiver.extra = 307, {"Location": elsewhere.url}
    answer = wire.post(receiver.url, "msg_1", "{}", ["whsec_AAAA"])
    assert (answer.ok, len(receiver.requests), elsewhere.requests) == (False, 1, [])


def test_tls_goes_to_the_checked_address_and_verifies_the_name(listen, tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=cad.test")
    day = timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, timezone.now() - day, timezone.now() + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("cad.test")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, path = serialization.Encoding.PEM, tmp_path / "cad.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(path)
    receiver = listen(server)
    monkeypatch.setattr(wire, "resolve_allowed", lambda host, networks: "127.0.0.1")

    def post(host):
        return wire.post(f"https://{host}:{receiver.server_port}/", "msg_1", "{}", ["whsec_AAAA"])

    assert post("cad.test").detail == "Its certificate is not trusted."
    monkeypatch.setattr(wire, "_trust", lambda: ssl.create_default_context(cafile=path))
    assert post("cad.test").ok
    assert post("other.test").detail == "Its certificate is not trusted."
    assert [headers["host"] for _, headers, _ in receiver.requests] == [f"cad.test:{receiver.server_port}"]
