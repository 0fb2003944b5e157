from evacportal.common.schedule import every
from incidents.cad.webhooks import collecting, sending


@every(1)
def relay_to_webhooks() -> None:
    """A plain function and not a Celery task, so that it runs with the broker down."""
    try:
        collecting.collect()
    finally:
        sending.send_due()


@every(24 * 3600)
def forget_old_deliveries() -> None:
    sending.forget_old()
