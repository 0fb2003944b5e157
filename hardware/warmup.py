"""Loading what the registered horns need, so that no order waits for an import."""

import importlib

from evacportal.common import encryption
from hardware.drivers import HORN_DRIVERS
from hardware.drivers.mqtt import MqttHorn
from hardware.drivers.mqtt_session import tls_context
from hardware.models import Horn


def warm() -> None:
    """A process that sounds signals calls this at start-up and now and then. It loads nothing unneeded."""
    if Horn.objects.exclude(secrets={}).exists():
        encryption.encrypt("")
    over_mqtt = [key for key, driver in HORN_DRIVERS.items() if issubclass(driver, MqttHorn)]
    for config in Horn.objects.filter(driver__in=over_mqtt, enabled=True).values_list("config", flat=True):
        importlib.import_module("paho.mqtt.client")
        if config["tls"]:  # Reading the authorities' certificates would otherwise delay the first blast.
            tls_context(config["host"], config.get("ca_certificate", ""))
