from django.apps import AppConfig
from django.core import checks


class OperationsConfig(AppConfig):
    name = "evacportal.operations"

    def ready(self) -> None:
        from evacportal.operations import safety

        checks.register(safety.deployment_check, checks.Tags.security, deploy=True)
