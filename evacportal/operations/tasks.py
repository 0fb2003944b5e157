from evacportal.common.schedule import every
from evacportal.operations import alarm_mail


@every(10)
def mail_alarms() -> None:
    alarm_mail.send_new()
