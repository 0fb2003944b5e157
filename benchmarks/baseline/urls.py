from datetime import timedelta

from django.urls import path
from django.utils import timezone
from rest_framework.response import Response

from benchmarks.baseline.models import LogRow
from benchmarks.baseline.tasks import blast
from evacportal import urls
from hardware.models import Horn
from incidents.access import OPERATORS, require_on
from incidents.api.incidents import IncidentViewSet
from incidents.api.serializers import NewOrderSerializer
from sops.library.playbook import playbook_for
from sops.signals.compiler import compile_signal


class BaselineViewSet(IncidentViewSet):
    def orders(self, request, pk):
        incident, body = self.get_object(), self.validated(NewOrderSerializer)
        require_on(self.actor, incident, *OPERATORS)
        timeline = compile_signal(
            playbook_for(incident.department).find(body["signal"]).signal, incident.facts
        )
        horns = list(Horn.objects.filter(unit__crews__incident=incident).values_list("config", flat=True))
        LogRow.objects.create(incident_id=incident.pk, text=f"{body['signal']} ordered by {self.actor.name}.")
        now = timezone.now()
        for one in timeline.horn:
            eta = now + timedelta(seconds=one.start) if one.start else None
            for horn in horns:
                blast.apply_async(
                    (incident.pk, horn["host"], horn["port"], one.seconds), eta=eta, queue="baseline"
                )
        return Response({"timeline": timeline.as_json()}, 201)


urlpatterns = [
    path("api/v1/baseline/<int:pk>/orders/", BaselineViewSet.as_view({"post": "orders"})),
    *urls.urlpatterns,
]
