from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from sops.library import guards, numbering


class SopsConfig(AppConfig):
    name = "sops"
    verbose_name = "SOP library"

    def ready(self) -> None:
        post_migrate.connect(guards.install, sender=self)
        connection_created.connect(numbering.teach_sqlite)
