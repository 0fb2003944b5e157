import pytest

from evacportal.audit import alarms
from evacportal.operations.launch.broker import free_port
from evacportal.operations.tasks import mail_alarms


@pytest.fixture(autouse=True)
def mail_configured(settings):
    settings.MAIL_CONFIGURED = True


def test_the_administrators_of_the_department_and_its_commission_are_mailed_once(cast, mailoutbox):
    told = sorted([cast.author.email, cast.commission_author.email])
    assert {cast.dispatcher.email, cast.outsider.email}.isdisjoint(told)
    alarms.raise_alarm(cast.department.pk, "horn", "Engine 1's horn does not answer.")
    alarms.raise_alarm(cast.department.pk, "missed", "An order was missed.")

    mail_alarms()
    mail_alarms()

    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == (told, "[evacportal] 2 alarms at Alder Fire")
    assert "Engine 1's horn does not answer." in mail.body
    assert "An order was missed." in mail.body


def test_a_fault_that_has_cleared_is_mailed_only_if_it_comes_back(cast, mailoutbox):
    agency = cast.author.agency_ids()[0]
    alarms.raise_alarm(agency, "horn", "The horn does not answer.")
    alarms.clear_alarm(agency, "horn")
    mail_alarms()
    assert mailoutbox == []

    alarms.raise_alarm(agency, "horn", "The horn does not answer.")
    mail_alarms()
    assert len(mailoutbox) == 1


@pytest.mark.parametrize("fault", ["no server set", "server down"])
def test_an_alarm_waits_until_mail_can_be_sent(cast, mailoutbox, settings, fault):
    working = settings.EMAIL_BACKEND
    alarms.raise_alarm(cast.author.agency_ids()[0], "horn", "The horn does not answer.")
    settings.MAIL_CONFIGURED = fault != "no server set"
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    mail_alarms()

    settings.MAIL_CONFIGURED, settings.EMAIL_BACKEND = True, working
    mail_alarms()

    assert len(mailoutbox) == 1


def test_a_name_cannot_add_a_header(cast, mailoutbox):
    cast.department.name = "Alder\nBcc: someone@example.test"
    cast.department.save()
    alarms.raise_alarm(cast.author.agency_ids()[0], "horn", "The horn does not answer.")

    mail_alarms()

    assert mailoutbox[0].message()["Subject"] == "[evacportal] Alarm at Alder Bcc: someone@example.test"
